package chardev

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/nga-t/ngata/dsp"
)

const (
	frameBytes = 2 * dsp.FrameSize
	// MaxBacklog is the most frames that a kernel keeps for a late reader.
	MaxBacklog = 32
)

// A Stream is the sound of a Device, with a steady delay from playing to
// hearing, on which the echo canceller depends.
//
// The kernel plays what is queued and silence when nothing is, so each time the
// queue ran dry the delay would grow for good. A Stream that has fallen so far
// behind therefore plays nothing until it has caught up, and then starts the
// queue afresh. What comes from the line meanwhile is all kept.
type Stream struct {
	device Device
	flush  func() syscall.Errno
	low    int // which byte of a sample is the less significant
	lead   int // frames of silence that a fresh queue starts with

	playing bool
	out     [frameBytes]byte
	heard   [MaxBacklog * frameBytes]byte
	held    int // bytes of heard
}

// NewStream returns a stream that plays buffer ahead of what it hears: 30 ms,
// if that is zero. flush empties the kernel's queue of sound to be played.
func NewStream(d Device, order binary.ByteOrder, buffer time.Duration, flush func() syscall.Errno) (*Stream, error) {
	buffer = cmp.Or(buffer, 3*dsp.FrameTime)
	if buffer%dsp.FrameTime != 0 || buffer < 2*dsp.FrameTime || buffer > 10*dsp.FrameTime {
		return nil, fmt.Errorf("the buffer must be a multiple of 10ms from 20ms to 100ms, not %v", buffer)
	}
	low := int(order.Uint16([]byte{0, 1}) & 1)
	return &Stream{device: d, flush: flush, low: low, lead: int(buffer/dsp.FrameTime) - 1}, nil
}

// Delay is the stream's part of the echo delay.
func (s *Stream) Delay() time.Duration { return time.Duration(s.lead+1) * dsp.FrameTime }

// Restart is for when something else has emptied the kernel's queue.
func (s *Stream) Restart() { s.playing = false }

// Read waits for the next frame from the line, and returns how many more are
// waiting behind it.
func (s *Stream) Read(f *dsp.Frame) (backlog int, err error) {
	for s.held < frameBytes {
		if errno := s.take(true); errno != 0 {
			return 0, failure("reading", errno)
		}
	}
	for i := range f {
		f[i] = int16(s.heard[2*i+s.low]) | int16(s.heard[2*i+1-s.low])<<8
	}
	s.held = copy(s.heard[:], s.heard[frameBytes:s.held])
	return s.backlog()
}

// take always has room for a whole frame, as DAHDI drops what does not fit.
func (s *Stream) take(wait bool) syscall.Errno {
	n, errno := s.device.Read(s.heard[s.held:][:frameBytes], wait)
	if s.held += n; n == 0 && errno == 0 {
		return syscall.ENODEV
	}
	return errno
}

// Write queues a frame for the line without waiting.
func (s *Stream) Write(f *dsp.Frame) error {
	behind, err := s.backlog()
	if s.playing = s.playing && behind < s.lead; err != nil || !s.playing && behind > 0 {
		return err
	}
	if !s.playing {
		if errno := s.flush(); errno != 0 {
			return failure("flushing", errno)
		}
		s.playing, s.out = true, [frameBytes]byte{}
		for range s.lead {
			if err := s.put(); err != nil {
				return err
			}
		}
	}
	for i, sample := range f {
		s.out[2*i+s.low], s.out[2*i+1-s.low] = byte(sample), byte(sample>>8)
	}
	return s.put()
}

// backlog takes in all that the kernel has, and returns how many frames that
// makes. The queue to the line has shrunk by as many.
func (s *Stream) backlog() (int, error) {
	for s.held+frameBytes <= len(s.heard) {
		if errno := s.take(false); errno == syscall.EAGAIN {
			break
		} else if errno != 0 {
			return 0, failure("reading", errno)
		}
	}
	return s.held / frameBytes, nil
}

func (s *Stream) put() error {
	for rest := s.out[:]; len(rest) > 0; {
		n, errno := s.device.Write(rest)
		if errno != 0 && errno != syscall.EAGAIN {
			return failure("writing", errno)
		}
		if rest = rest[n:]; n == 0 { // far more is queued than we meant
			s.Restart()
			break
		}
	}
	return nil
}

func failure(doing string, errno syscall.Errno) error {
	switch errno {
	case syscall.ETIMEDOUT:
		return errors.New("no sound is arriving: the port's clock has stopped")
	case syscall.ENODEV:
		return fmt.Errorf("the hardware has gone: %w", errno)
	}
	return fmt.Errorf("%s sound: %w", doing, errno)
}
