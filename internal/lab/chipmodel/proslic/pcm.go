package proslic

import (
	"io/fs"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// PCM opens the line's time slot, start PCLK cycles after FSYNC, and plugs a
// telephone in. The board's clock runs while any such stream is open.
func (l *Line) PCM(phone pair.Telephone, start int) slic.PCM {
	l.board.lock()
	defer l.board.mu.Unlock()
	l.board.streams++
	return &stream{line: l, phone: phone, start: start, due: time.Now()}
}

type stream struct {
	line   *Line
	phone  pair.Telephone
	start  int
	due    time.Time
	closed bool

	written dsp.Frame
	drive   slic.Drive
	sense   slic.Sense
}

// Read gives the telephone the frame that has just ended. Its answer's sound
// is returned at once, and its hook is played out over the next 10 ms.
func (s *stream) Read(sound *dsp.Frame) error {
	if s.closed {
		return fs.ErrClosed
	}
	s.due = s.due.Add(dsp.FrameTime)
	time.Sleep(time.Until(s.due))

	l := s.line
	l.board.lock()
	audible := l.board.locked && l.transmits() && l.chip.passesSound(s.start)
	s.drive = slic.Drive{Feed: l.feed(), Ringing: l.state.Linefeed == ringing}
	l.board.mu.Unlock()
	if audible {
		s.drive.Sound = s.written
	}
	s.written = dsp.Frame{}

	s.sense = slic.Sense{}
	s.phone.Exchange(&s.drive, &s.sense)
	if *sound = s.sense.Sound; !audible {
		*sound = dsp.Frame{}
	}

	l.board.lock()
	defer l.board.mu.Unlock()
	l.hook = uint32(int32(s.sense.Loop) << 22 >> 22) // the last ms fills the upper bits
	return nil
}

func (s *stream) Write(sound *dsp.Frame) error {
	if s.closed {
		return fs.ErrClosed
	}
	s.written = *sound
	return nil
}

func (s *stream) EchoDelay() time.Duration { return dsp.FrameTime }

func (s *stream) Close() error {
	b := s.line.board
	b.lock()
	defer b.mu.Unlock()
	if s.closed {
		return fs.ErrClosed
	}
	s.closed = true
	if b.streams--; b.streams > 0 {
		return nil
	}
	for i, l := range b.lines {
		if l.state.Converter {
			_ = b.reject("the clock stopped with converter %d running", i)
		}
	}
	return nil
}
