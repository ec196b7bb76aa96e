package adapter

import (
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/dsp/voice"
)

// Levels of speech, in dBm0.
const (
	usualLevel  = -16 // that of the built-in announcements
	levelLeeway = 10
)

// Cautions returns what is doubtful in a configuration and its recordings.
func Cautions(c *config.Config, voices *voice.Set) []config.Note {
	notes := slices.Clone(c.Notes())
	for _, name := range voices.Replaced() {
		if doubt := judgeLevel(speechLevel(voices.ALaw(name))); doubt != "" {
			notes = append(notes, config.Note{Key: "announcements", Text: name + ".wav " + doubt})
		}
	}
	return notes
}

func judgeLevel(level audio.Level) string {
	const wanted = "record it at about %d dBm0"
	switch excess := level.DBm0 - usualLevel; {
	case level.Silent():
		return fmt.Sprintf("is silent; "+wanted, usualLevel)
	case excess > levelLeeway:
		return fmt.Sprintf("is %.0f dB too loud, at %.0f dBm0; "+wanted, excess, level.DBm0, usualLevel)
	case excess < -levelLeeway:
		return fmt.Sprintf("is %.0f dB too quiet, at %.0f dBm0; "+wanted, -excess, level.DBm0, usualLevel)
	}
	return ""
}

func speechLevel(alaw []byte) audio.Level {
	var meter audio.Meter
	for codes := range slices.Chunk(alaw, dsp.FrameSize) {
		var frame dsp.Frame
		dsp.DecodeALaw(frame[:len(codes)], codes)
		meter.Add(&frame)
	}
	return meter.Level()
}

// blameListen names the key behind a socket that would not open.
func blameListen(c *config.Config, err error) error {
	const mend = `choose another, such as listen = "0.0.0.0:5062" under [sip]`
	switch port := c.SIP.Listen.Port(); {
	case errors.Is(err, syscall.EADDRINUSE):
		return fmt.Errorf("sip.listen: another program has port %d; stop it or %s (%w)", port, mend, err)
	case errors.Is(err, syscall.EACCES):
		return fmt.Errorf("sip.listen: only root may have port %d; %s (%w)", port, mend, err)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return fmt.Errorf("sip.listen: %s is not this machine's address; %s (%w)", c.SIP.Listen.Addr(), mend, err)
	}
	return err
}
