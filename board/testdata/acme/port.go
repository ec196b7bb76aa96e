package main

import (
	"errors"
	"io"
	"time"

	"github.com/nga-t/ngata/slic"
)

// A chip's device has a byte for each socket. Writing it sets the line's feed and
// ringing, and reading it gives the hook.
type chip interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

const ringing = 0x80

type port struct {
	pcm    slic.PCM
	chip   chip
	socket int64
	buffer [1]byte // here, so that a frame allocates nothing
}

func (p *port) Read(s *slic.Sense) error {
	if err := p.pcm.Read(&s.Sound); err != nil {
		return err
	}
	_, err := p.chip.ReadAt(p.buffer[:], p.socket)
	s.Loop = uint16(p.buffer[0]&1) * slic.LoopClosed
	return err
}

func (p *port) Write(d *slic.Drive) error {
	state := byte(d.Feed)
	if d.Ringing {
		state |= ringing
	}
	return errors.Join(p.set(state), p.pcm.Write(&d.Sound))
}

func (p *port) set(state byte) error {
	p.buffer[0] = state
	_, err := p.chip.WriteAt(p.buffer[:], p.socket)
	return err
}

func (p *port) EchoDelay() time.Duration { return p.pcm.EchoDelay() }

func (p *port) Close() error {
	return errors.Join(p.set(byte(slic.FeedNone)), p.chip.Close(), p.pcm.Close())
}
