package audio

import (
	"slices"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media"
)

// usualLegs is more streams than a line has at once, so that attaching one
// does not allocate on the loop.
const usualLegs = 4

// A leg is an attached stream.
type leg struct {
	stream *media.Stream
	joined bool
	alarm  bool       // it is in alarm mode, though the line is not
	feed   dsp.Source // sent while it is not joined
	speech *Speech    // measured while it is joined, unless nil
	heard  dsp.Frame  // from its far end
	mixer  dsp.Mixer  // for its far end
}

// A bridge joins the user to the streams. Each party hears every other and not
// itself. All meet as linear frames, so codecs and packet times may differ.
type bridge struct {
	legs   []*leg
	mixer  dsp.Mixer // for the user
	relay  relay
	inputs []*dsp.Frame
	out    dsp.Frame
}

func newBridge() bridge {
	return bridge{legs: make([]*leg, 0, usualLegs), inputs: make([]*dsp.Frame, 0, usualLegs)}
}

func (b *bridge) find(s *media.Stream) int {
	return slices.IndexFunc(b.legs, func(l *leg) bool { return l.stream == s })
}

func (b *bridge) attach(l *leg) {
	if l.stream != nil && b.find(l.stream) < 0 {
		b.legs = append(b.legs, l)
	}
}

// detach reports whether the user was talking to the stream.
func (b *bridge) detach(s *media.Stream) (joined bool) {
	if i := b.find(s); i >= 0 {
		joined = b.legs[i].joined
		b.legs = slices.Delete(b.legs, i, i+1)
	}
	return joined
}

// join reports whether it changed who the user talks to.
func (b *bridge) join(streams []*media.Stream) (changed bool) {
	for _, l := range b.legs {
		joined := slices.Contains(streams, l.stream)
		changed, l.joined = changed || joined != l.joined, joined
		if joined {
			l.feed = nil
		}
	}
	if changed {
		b.relay = relay{} // it holds words meant for someone else
	}
	return changed
}

func (b *bridge) talking() bool {
	return slices.ContainsFunc(b.legs, func(l *leg) bool { return l.joined })
}

// alarm reports whether the user is talking to a stream in alarm mode.
func (b *bridge) alarm() bool {
	return slices.ContainsFunc(b.legs, func(l *leg) bool { return l.joined && l.alarm })
}

func (b *bridge) carry(machine dsp.Machine, altered bool) {
	for _, l := range b.legs {
		if l.joined {
			l.stream.Carry(machine, altered)
		}
	}
}

func (b *bridge) protect(on bool) {
	for _, l := range b.legs {
		l.stream.Protect(on && l.joined)
	}
}

func (b *bridge) setEchoLoss(dB float64) {
	for _, l := range b.legs {
		if l.joined {
			l.stream.SetEchoLoss(dB)
		}
	}
}

// receive takes a frame from every stream, and gives what the user hears.
func (b *bridge) receive(earpiece *dsp.Frame, transparent bool) {
	for _, l := range b.legs {
		l.stream.SetTransparent(transparent || l.alarm)
		l.stream.Receive(&l.heard)
	}
	b.mixer.Mix(earpiece, b.heardFromAllBut(nil)...)
}

// send gives a frame to every stream. One that is not joined gets its feed or
// silence, which keeps its clock running and its path through the network open.
func (b *bridge) send(microphone *dsp.Frame, key dsp.KeyReport, mayRelay bool) {
	if len(b.legs) == 0 {
		return
	}
	held := b.relay.pass(microphone, key)
	for _, l := range b.legs {
		switch {
		case !l.joined:
			if b.out = (dsp.Frame{}); l.feed != nil && !l.feed.Fill(&b.out) {
				l.feed = nil
			}
			l.stream.Send(&b.out, media.Key{})
		case mayRelay && l.stream.RelaysDTMF():
			b.sendTo(l, &held.sound, held.key)
		default:
			b.sendTo(l, microphone, media.Key{})
		}
	}
}

func (b *bridge) sendTo(l *leg, user *dsp.Frame, key media.Key) {
	if l.speech != nil {
		l.speech.Heard.Add(&l.heard)
		l.speech.Said.Add(user)
	}
	l.mixer.Mix(&b.out, append(b.heardFromAllBut(l), user)...)
	l.stream.Send(&b.out, key)
}

func (b *bridge) heardFromAllBut(listener *leg) []*dsp.Frame {
	inputs := b.inputs[:0]
	for _, l := range b.legs {
		if l.joined && l != listener {
			inputs = append(inputs, &l.heard)
		}
	}
	return inputs
}
