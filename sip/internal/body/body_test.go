package body

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/nga-t/ngata/sip/internal/message"
)

func find(p Part) (Part, error) {
	return Find(message.NewRequest(message.Invite, "sip:a").SetBody(p.Type, p.Data).Add("Content-Disposition", p.Disposition), SDP)
}

func TestFind(t *testing.T) {
	description, isup := Part{Type: "Application/SDP; charset=utf-8", Data: []byte("v=0\r\n")}, Part{Type: "application/isup", Data: []byte{1}}
	optional := Part{Type: isup.Type, Disposition: "signal; handling=optional", Data: isup.Data}
	nested := Part{Type: `multipart/alternative; boundary="in ner"`, Data: []byte("--in ner\ncontent-type: application/sdp\n\nv=0\r\n\n--in ner--")}
	for name, c := range map[string]struct {
		body Part
		want string
		err  error
	}{
		"alone":          {description, "v=0\r\n", nil},
		"beside another": {Mixed(isup, description), "v=0\r\n", nil},
		"nested":         {Mixed(nested), "v=0\r\n", nil},
		"none":           {Part{Data: []byte("\r\n")}, "", nil},
		"only optional":  {Mixed(optional), "", nil},
		"only unknown":   {isup, "", ErrUnsupported},
	} {
		if got, err := find(c.body); string(got.Data) != c.want || !errors.Is(err, c.err) {
			t.Errorf("%s: got %q, %v", name, got.Data, err)
		}
	}
	cut := Mixed(description)
	cut.Data = cut.Data[:len(cut.Data)-18]
	for want, p := range map[string]Part{"cut short": cut, "more than 8 parts": Mixed(slices.Repeat([]Part{isup}, 9)...)} {
		if _, err := find(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzFind(f *testing.F) {
	seed := Mixed(Part{Type: SDP, Data: []byte("v=0")})
	f.Add(seed.Type, seed.Data)
	f.Fuzz(func(t *testing.T, kind string, data []byte) {
		if got, _ := find(Part{Type: kind, Data: data}); len(got.Data) > len(data) {
			t.Errorf("%d bytes grew to %d", len(data), len(got.Data))
		}
	})
}
