package adapter

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"syscall"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/dsp/voice"
)

// Levels of speech, in dBm0.
const (
	usualLevel  = -16 // that of the built-in announcements
	levelLeeway = 10
	silentLevel = -55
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

func judgeLevel(level float64) string {
	const wanted = "at %.0f dBm0; record it at about %d dBm0"
	switch excess := level - usualLevel; {
	case level < silentLevel:
		return fmt.Sprintf("is silent, "+wanted, level, usualLevel)
	case excess > levelLeeway:
		return fmt.Sprintf("is %.0f dB too loud, "+wanted, excess, level, usualLevel)
	case excess < -levelLeeway:
		return fmt.Sprintf("is %.0f dB too quiet, "+wanted, -excess, level, usualLevel)
	}
	return ""
}

// speechLevel leaves out the pauses, much as ITU-T P.56 does.
func speechLevel(alaw []byte) float64 {
	const (
		pause     = 1e-3  // of the loudest frame's power
		milliwatt = 2.6e8 // the mean square of 0 dBm0
	)
	var frame dsp.Frame
	powers := []float64{1} // so that there is one
	for codes := range slices.Chunk(alaw, dsp.FrameSize) {
		dsp.DecodeALaw(frame[:len(codes)], codes)
		power := 0.0
		for _, sample := range frame[:len(codes)] {
			power += float64(sample) * float64(sample) / dsp.FrameSize
		}
		powers = append(powers, power)
	}
	floor, sum := pause*slices.Max(powers), 0.0
	powers = slices.DeleteFunc(powers, func(power float64) bool { return power < floor })
	for _, power := range powers {
		sum += power
	}
	return 10 * math.Log10(sum/float64(len(powers))/milliwatt)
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
