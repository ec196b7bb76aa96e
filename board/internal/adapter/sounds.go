package adapter

import (
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/profile"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/dsp/voice"
	"github.com/nga-t/ngata/services"
)

// sounds is everything that the lines can play.
type sounds struct {
	profile *profile.Profile
	voices  *voice.Set
}

// loadSounds reads files, so it does not run on the control loop.
func loadSounds(c *config.Config, log *slog.Logger) (*sounds, error) {
	voices, err := LoadVoices(c)
	if err != nil {
		return nil, err
	}
	for _, file := range voices.Ignored() {
		log.Warn("not the name of an announcement, so never played", "file", file)
	}
	for _, note := range Cautions(c, voices) {
		log.Warn("doubtful setting", "key", note.Key, "note", note.Text)
	}
	return &sounds{profile.Named(c.Profile), voices}, nil
}

// source returns nil for silence.
func (s *sounds) source(p services.Play) dsp.Source {
	if p.Times == 0 {
		return s.profile.Tone(p.Sound)
	}
	return s.profile.Announcement(p.Sound, s.voices.ALaw(string(p.Sound)), p.Times)
}

// testTones are for measuring loss. They avoid 1000 Hz, which divides the
// sample rate and so would exercise only a few G.711 codes.
var testTones = map[string]dsp.Tone{
	"1004":    {{Hz: []float64{1004}, Level: -10, Time: time.Second}},
	"silence": {{Time: time.Second}},
}

// names lists every sound that the console can play.
func (s *sounds) names() []string {
	names := slices.Sorted(maps.Keys(testTones))
	for _, tone := range s.profile.Tones() {
		names = append(names, string(tone))
	}
	return append(names, s.voices.Names()...)
}

func (s *sounds) named(name string) dsp.Source {
	if tone, ok := testTones[name]; ok {
		return tone.Repeat()
	}
	play := services.Play{Sound: services.Sound(name)}
	if slices.Contains(s.voices.Names(), name) {
		play.Times = 1
	}
	return s.source(play)
}
