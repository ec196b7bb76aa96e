package config

import (
	"os"
	"strings"
	"testing"
)

// manualPage returns a page of docs, and the first configuration on it.
func manualPage(name string) (page, example string) {
	page = string(must(os.ReadFile("../../../docs/" + name)))
	_, example, _ = strings.Cut(page, "```toml\n")
	example, _, _ = strings.Cut(example, "```")
	return page, example
}

// wantRows checks that a page has a row for each key, with its default.
func wantRows(t *testing.T, page string, keys []Key) {
	for _, k := range keys {
		if !strings.Contains(strings.ReplaceAll(page, "`\"", ""), "| `"+k.Name+"` | "+k.Default) {
			t.Errorf("the manual lacks %s or its default", k.Name)
		}
	}
}

func TestTheHardwareManualsExample(t *testing.T) {
	manual, _ := manualPage("hardware.md")
	_, example := manualPage("ag1171.md")
	got := load(t, strings.Replace(example, "pd_pin", "#", 1)).Lines[0].Hardware.(*Ag1171)
	want := Ag1171{RM: 17, FR: 27, SHK: 22, PD: NoPin, Sound: Sound{Card: "hw:1,0", Channels: 2, Rate: 48000, Bits: 16, Buffer: 30 * ms}}
	if *got != want {
		t.Errorf("got %+v", got)
	}
	wantRows(t, manual, got.keys())
}

func TestAg1171Faults(t *testing.T) {
	_, example := manualPage("ag1171.md")
	change := func(from, to string) string { return strings.Replace(example, from, to, 1) }
	second := strings.NewReplacer("960001", "960002", "= 17", "= 5", "= 27", "= 6", "= 22", "= 12", "= 23", "= 13").
		Replace(example[strings.Index(example, "[[line]]"):])
	load(t, example+second+"channel = 1")
	for text, want := range map[string]string{
		change("rm_pin", "#"):       "rm_pin: it is missing",
		change("= 27", "= 17"):      `"gpiochip0, line 17" is also line.1.ag1171.rm_pin`,
		change("hw:1,0", "default"): `"default" is not a sound device`,
		change("48000", "22050"):    "rate: 10 ms must be",
		example + "channel = 2":     "channel: channels count from 0",
		example + "bits = 24":       "bits: use 16 or 32",
		example + "buffer = '25ms'": "buffer: use a multiple",
		example + strings.Replace(second, "48000", "44100", 1) + "channel = 1": "rate: it is 44100 but line.1.ag1171.rate is 48000",
		example + strings.Replace(second, "hw:1,0", "hw:1", 1):                 `"hw:1,0, channel 0" is also`,
		example + second: `"hw:1,0, channel 0" is also`,
		example + strings.Replace(second, "= 13", "= 17", 1) + "channel = 1": `line.2.ag1171.pd_pin: "gpiochip0, line 17" is also`,
	} {
		if _, err := (File{}).parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want only %q", err, want)
		}
	}
}
