package config

import (
	"fmt"
	"regexp"
	"time"
)

// Sound is the part of a hardware driver's table that finds the line's sound.
type Sound struct {
	Card              string
	Channel, Channels int
	Rate, Bits        int
	Buffer, Latency   time.Duration
}

func (s *Sound) keys() []Key {
	return []Key{
		{Name: "sound", Value: scalar(&s.Card, quoted, parseCard), Required: `the sound card and device, such as "hw:0,0"`},
		{Name: "channel", Value: integerValue(&s.Channel, 0, 127), Default: "0"},
		{Name: "channels", Value: integerValue(&s.Channels, 1, 128), Default: "2"},
		{Name: "rate", Value: integerValue(&s.Rate, 8000, 96000), Default: "8000"},
		{Name: "bits", Value: integerValue(&s.Bits, 16, 32), Default: "16"},
		{Name: "buffer", Value: durationValue(&s.Buffer, 20*ms, 100*ms), Default: "30ms"},
		{Name: "latency", Value: durationValue(&s.Latency, 0, 100*ms), Default: "0s"},
	}
}

func (s *Sound) check(fault func(key, problem string)) {
	if s.Channel >= s.Channels {
		fault("channel", fmt.Sprintf("channels count from 0, so the last of %d is %d; lower it, or raise channels", s.Channels, s.Channels-1))
	}
	if s.Rate%100 != 0 {
		fault("rate", "10 ms must be a whole number of samples; use a rate such as 8000, 44100 or 48000")
	}
	if s.Bits != 16 && s.Bits != 32 {
		fault("bits", "use 16 or 32")
	}
	checkBuffer(s.Buffer, fault)
}

func checkBuffer(buffer time.Duration, fault func(key, problem string)) {
	if buffer%(10*ms) != 0 {
		fault("buffer", `use a multiple of 10 ms, such as "30ms"`)
	}
}

var cardName = regexp.MustCompile(`^hw:[\w-]+(,\d+)?$`)

func parseCard(s string) (string, error) {
	if !cardName.MatchString(s) {
		return "", fmt.Errorf(`%q is not a sound device; give its card and device as aplay -l lists them, such as "hw:0,0" or "hw:Codec,0"`, s)
	}
	return s, nil
}
