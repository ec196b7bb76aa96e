package content

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/nga-t/ngata/sip/internal/limit"
)

// DisplayType is that of a display data block (ND1021 F.1).
const DisplayType = "application/x-display-data-block"

// ParseDisplay reads ASCII-hexadecimal. What it codes is the network's affair (ND1021 F.1).
func ParseDisplay(text []byte) ([]byte, error) {
	data, err := hex.DecodeString(strings.Join(strings.Fields(string(text)), ""))
	switch {
	case err != nil:
		return nil, errors.New("the display data block is not pairs of hexadecimal digits")
	case len(data) > limit.DisplayBytes:
		return nil, fmt.Errorf("the display data block has more than %d bytes", limit.DisplayBytes)
	case len(data) == 0:
		return nil, nil
	}
	return data, nil
}
