package config

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTheKernelPortsManuals(t *testing.T) {
	for name, want := range map[string]Table{
		"dahdi.md":  &DAHDI{Channel: 1, Delays: Delays{Buffer: 30 * ms}},
		"airoha.md": &Airoha{Delays{Buffer: 30 * ms, Latency: 140 * ms}},
	} {
		page, example := manualPage(name)
		if diff := cmp.Diff(want, load(t, example).Lines[0].Hardware); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		wantRows(t, page, want.Keys())
	}
}

func TestDAHDIFaults(t *testing.T) {
	_, example := manualPage("dahdi.md")
	second := strings.Replace(example[strings.Index(example, "[[line]]"):], "960001", "960002", 1)
	load(t, example+strings.Replace(second, "channel = 1", "channel = 2", 1))
	for text, want := range map[string]string{
		example + second:                          `"/dev/dahdi/channel, channel 1" is also`,
		example + "buffer = '25ms'":               "buffer: use a multiple",
		strings.Replace(example, "= 1", "= 0", 1): "line.1.dahdi.channel: ",
	} {
		if _, err := (File{}).parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want only %q", err, want)
		}
	}
}
