package media

import (
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/event"
	"github.com/nga-t/ngata/sip/media/internal/shield"
)

// A Stream is the RTP session of one call. Its audio-loop methods are harmless
// before Configure and after Close.
type Stream struct {
	session  atomic.Pointer[setup] // nil before Configure and after Close
	keepOpen atomic.Bool
	keys     chan event.Report // from PlayKey
	keyring  shield.Keyring
	reports  *reporter
	shared   sharedCounts

	// The audio loop's own.
	socket   socket
	in       receiver
	out      sender
	tone     event.Tone // the key that is being sent
	echoLoss float64
}

// A setup is a session with the shield for its keys.
type setup struct {
	Session
	shield *shield.Shield
}

// sharedCounts is the audio loop's last published copy of its counts.
type sharedCounts struct {
	sync.Mutex
	counts
}

func (s *sharedCounts) load() counts {
	s.Lock()
	defer s.Unlock()
	return s.counts
}

func newStream(sound, reports socket, random *rand.Rand) *Stream {
	s := &Stream{socket: sound, keys: make(chan event.Report, event.Backlog)}
	s.in.init()
	s.out.init(&s.socket, random)
	s.reports = newReporter(reports, s.out.ssrc, s.shared.load, random)
	return s
}

// Port returns the local RTP port.
func (s *Stream) Port() uint16 { return s.socket.local.Port() }

// Configure applies a session from the next frame on.
func (s *Stream) Configure(session Session) {
	if s.reports.configure(session) {
		s.session.Store(&setup{session, s.keyring.Shield(session.Keys)})
	}
}

// current returns the session, if there is one, and puts the socket under its keys.
func (s *Stream) current() *Session {
	now := s.session.Load()
	if now == nil {
		return nil
	}
	s.socket.shield = now.shield
	return &now.Session
}

// Stats returns the figures for the call so far, or after Close, for all of it.
func (s *Stream) Stats() Stats { return s.reports.stats(s.LastHeard()) }

// KeepOpen opens a path through a NAT for the far end's sound, and holds it open.
// Whenever the session has an address but lets no RTP be sent, a packet with no
// sound in it goes at once and then at least every four seconds (RFC 6263).
func (s *Stream) KeepOpen(on bool) { s.keepOpen.Store(on) }

// LastHeard returns when RTP or RTCP last came from the far end, or the zero
// time if none has.
func (s *Stream) LastHeard() time.Time {
	sound, report := s.shared.load().arrived, s.reports.lastHeard()
	if report.After(sound) {
		return report
	}
	return sound
}

// PlayKey plays one of 0-9, *, #, A-D as if it had come as an event, in its turn
// and for 40 ms to 8 s. It reports false for any other key, or if too many wait.
func (s *Stream) PlayKey(symbol byte, length time.Duration) bool {
	press, ok := event.Press(symbol, length)
	if !ok {
		return false
	}
	select {
	case s.keys <- press:
		return true
	default:
		return false
	}
}

// Close says goodbye and frees the ports. It may be called more than once.
func (s *Stream) Close() {
	s.session.Store(nil)
	if s.reports.close() {
		s.socket.close()
	}
}

// Receive overwrites f with the far end's next frame, DTMF events included.
func (s *Stream) Receive(f *dsp.Frame) {
	session := s.current()
	if session == nil {
		*f = dsp.Frame{}
		return
	}
	s.in.poll(&s.socket, session)
	if len(s.keys) > 0 && s.in.events.HasRoom() {
		s.in.events.Add(<-s.keys)
	}
	if s.in.play(f); !session.Receive {
		*f, s.in.ledger.gap = dsp.Frame{}, gap{}
	}
}

// A Key is a DTMF key that is down. The zero Key is none.
type Key struct {
	Symbol byte    // one of 0-9, *, #, A-D
	Level  float64 // of its two tones together, in dBm0
}

// RelaysDTMF reports whether events have been agreed, so that Send wants keys.
func (s *Stream) RelaysDTMF() bool {
	session := s.session.Load()
	return session != nil && session.Events
}

// Send takes the next frame for the far end. If a key is down and events have
// been agreed, the key is sent in its place. Send is the stream's clock, so it
// is due every frame, with silence if there is nothing to say.
func (s *Stream) Send(f *dsp.Frame, key Key) {
	session := s.current()
	switch key.Symbol {
	case 0:
		s.tone = event.Tone{}
	case s.tone.Key: // its level was taken as it went down
	default:
		s.tone = event.Tone{Key: key.Symbol, Volume: uint8(max(0, min(math.Round(-key.Level), math.MaxUint8)))}
	}
	if s.out.step(session, f, s.tone, s.keepOpen.Load()); session != nil {
		s.publish()
	}
}

// SetTransparent suits the stream to fax, modem and alarm signals, or to speech
// again. While it is on, the delay is fixed, a lost packet is mended from both
// sides, and redundancy is sent if it was agreed.
func (s *Stream) SetTransparent(on bool) {
	s.in.transparent, s.out.transparent = on, on
	s.in.buffer.Freeze(on)
}

// Protect sends redundancy, if it was agreed, although the stream is not
// transparent: for sound that may yet prove to be a machine's.
func (s *Stream) Protect(on bool) { s.out.protected = on }

// Carry records, for Stats, what a transparent stream carried in this frame: the
// machine if one has been recognised, and whether its sound was changed.
func (s *Stream) Carry(machine dsp.Machine, altered bool) {
	if machine != dsp.NoMachine {
		s.in.ledger.Machine = machine
	}
	if altered {
		s.in.ledger.Altered++
	}
}

// SetEchoLoss records how far below the far end's sound its echo returns, in
// dB, for Stats and RTCP. Zero means not known.
func (s *Stream) SetEchoLoss(dB float64) { s.echoLoss = dB }

func (s *Stream) publish() {
	if !s.shared.TryLock() {
		return
	}
	s.shared.counts = counts{
		at:          time.Now(),
		sent:        s.out.sent,
		received:    s.in.received,
		delay:       s.in.buffer.Delay(),
		underruns:   s.in.buffer.Underruns,
		overruns:    s.in.buffer.Overruns,
		data:        s.in.ledger.stats(),
		transparent: s.in.transparent,
		echoLoss:    s.echoLoss,
	}
	s.shared.data.Lost += s.out.unsent
	s.shared.Unlock()
}
