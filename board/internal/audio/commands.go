package audio

import (
	"slices"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media"
	"github.com/nga-t/ngata/slic"
)

// Commands take effect in order before the next frame, or at once while the
// loop is not running. None waits for the loop.

// Configure replaces the settings. Calls carry on.
func (l *Loop) Configure(s Settings) { l.commands.add(func() { l.configure(s) }) }

// Play gives the user a sound in place of speech, and mutes them meanwhile. If
// it runs out, SoundEnded carries the tag. A nil source stops it.
func (l *Loop) Play(src dsp.Source, tag uint32) {
	l.commands.add(func() { l.sounds.main, l.sounds.tag = src, tag })
}

// Overlay gives the user a sound on top of speech, and mutes them only while it
// is not silent. A nil source stops it.
func (l *Loop) Overlay(src dsp.Source) { l.commands.add(func() { l.sounds.overlay = src }) }

// Attach keeps a stream's clock running, joined or not. Like Detach and Join it
// ignores a nil stream.
func (l *Loop) Attach(s *media.Stream) {
	added := &leg{stream: s}
	l.commands.add(func() { l.bridge.attach(added) })
}

// Detach forgets a stream.
func (l *Loop) Detach(s *media.Stream) {
	l.commands.add(func() {
		if l.bridge.detach(s) {
			l.forgetData()
		}
	})
}

// Join says who the user talks with: nobody, one stream, or two in conference.
// It attaches any that is not attached.
func (l *Loop) Join(streams ...*media.Stream) {
	streams = slices.Clone(streams)
	for _, s := range streams {
		l.Attach(s)
	}
	l.commands.add(func() {
		if l.bridge.join(streams) {
			l.forgetData()
		}
	})
}

// Feed sends a sound, such as ringing tone, to a stream that is not joined. It
// attaches the stream if need be. A nil source stops it, as does joining it.
func (l *Loop) Feed(s *media.Stream, src dsp.Source) {
	l.Attach(s)
	l.commands.add(func() {
		if i := l.bridge.find(s); i >= 0 && !l.bridge.legs[i].joined {
			l.bridge.legs[i].feed = src
		}
	})
}

// ExpectAlarm puts one stream in alarm mode. It attaches the stream if need be.
func (l *Loop) ExpectAlarm(s *media.Stream) {
	l.Attach(s)
	l.commands.add(func() {
		if i := l.bridge.find(s); i >= 0 {
			l.bridge.legs[i].alarm = true
		}
	})
}

// Measure puts meters on a stream that is attached.
func (l *Loop) Measure(s *media.Stream, speech *Speech) {
	l.commands.add(func() {
		if i := l.bridge.find(s); i >= 0 {
			l.bridge.legs[i].speech = speech
		}
	})
}

// Ring rings the telephone, with a caller display unless d is nil. It never
// rings a lifted handset.
func (l *Loop) Ring(c slic.Cadence, d *slic.Display) { l.commands.add(func() { l.line.Ring(c, d) }) }

// StopRinging ends Ring.
func (l *Loop) StopRinging() { l.commands.add(func() { l.line.StopRinging() }) }

// Show sends a display without ringing, on-hook or off. Nil withdraws it.
func (l *Loop) Show(d *slic.Display) { l.commands.add(func() { l.line.Show(d) }) }

// Reverse sets the polarity of the feed.
func (l *Loop) Reverse(on bool) { l.commands.add(func() { l.line.Reverse(on) }) }

// Break removes the feed for a time.
func (l *Loop) Break(d time.Duration) { l.commands.add(func() { l.line.Break(d) }) }

// Collect says whether digits are wanted, and what a lone break means.
func (l *Loop) Collect(mode slic.Collection) { l.commands.add(func() { l.collect(mode) }) }

// Monitor adds, as events for show, the keys that are not being collected.
func (l *Loop) Monitor(on bool) { l.commands.add(func() { l.monitoring = on }) }
