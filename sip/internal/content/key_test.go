package content

import (
	"strings"
	"testing"
	"time"
)

func TestKey(t *testing.T) {
	const ms = time.Millisecond
	for text, want := range map[string]Key{
		"Signal=5\r\nDuration=250\r\n":     {'5', 250 * ms},
		"Duration = 100\nSignal = a":       {'A', 100 * ms},
		"Signal=11\r\nDuration=0":          {'#', 60 * ms},
		"Signal=*\r\nDuration=2000000\r\n": {'*', 5000 * ms},
		"0\r\n":                            {'0', 160 * ms},
		"Signal=16":                        {},
		"Signal=!":                         {},
	} {
		if got, err := ParseKey([]byte(text)); got != want || err != nil {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"Signal=", "Signal=AB", "Signal=-1", "Duration=100"} {
		if got, err := ParseKey([]byte(text)); err == nil {
			t.Errorf("%q: got %+v", text, got)
		}
	}
}

func FuzzKey(f *testing.F) {
	f.Add([]byte("Signal=5\r\nDuration=250\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if k, _ := ParseKey(data); k != (Key{}) && (strings.IndexByte(keys, k.Symbol) < 0 || k.Length < shortestKey || k.Length > longestKey) {
			t.Errorf("got %+v", k)
		}
	})
}
