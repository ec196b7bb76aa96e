package config

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// An encoding is how an editor saved the file. A byte-order mark stays in the
// text, so that decoding and encoding again gives back the same bytes.
type encoding uint8

const (
	utf8Text encoding = iota
	utf16Little
	utf16Big
	windows1252
)

const byteOrderMark = "\ufeff"

// windowsC1 is where Windows-1252 differs from Latin-1: bytes 0x80 to 0x9F.
var windowsC1 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

func detectEncoding(data []byte) encoding {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return utf16Little
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return utf16Big
	case utf8.Valid(data):
		return utf8Text
	}
	return windows1252
}

func (e encoding) decode(data []byte) (string, error) {
	text := string(data)
	switch e {
	case utf16Little, utf16Big:
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = e.byteOrder().Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
		if !bytes.Equal(e.encode(text), data) {
			return "", errors.New("the file is damaged UTF-16; save it again as UTF-8")
		}
	case windows1252:
		// Half a file in UTF-8 would be misread without a sign, passwords too.
		if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }) {
			return "", errors.New("the file mixes UTF-8 with another encoding; save it again as UTF-8")
		}
		runes := make([]rune, len(data))
		for i, b := range data {
			if runes[i] = rune(b); b >= 0x80 && b < 0xA0 {
				runes[i] = windowsC1[b-0x80]
			}
		}
		text = string(runes)
	}
	if strings.Contains(text, "\x00") {
		return "", errors.New("the file is not plain text; save it again as UTF-8")
	}
	return text, nil
}

// encode takes only text that the encoding can hold.
func (e encoding) encode(text string) []byte {
	var data []byte
	switch e {
	case utf16Little, utf16Big:
		units := utf16.Encode([]rune(text))
		data = make([]byte, 2*len(units))
		for i, unit := range units {
			e.byteOrder().PutUint16(data[2*i:], unit)
		}
	case windows1252:
		for _, r := range text {
			if i := slices.Index(windowsC1, r); i >= 0 {
				r = 0x80 + rune(i)
			}
			data = append(data, byte(r))
		}
	default:
		data = []byte(text)
	}
	return data
}

func (e encoding) byteOrder() binary.ByteOrder {
	if e == utf16Big {
		return binary.BigEndian
	}
	return binary.LittleEndian
}
