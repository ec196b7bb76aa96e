package main

import (
	"os"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/slictest"
)

// A model is the chip and its sound card, with a telephone plugged in.
type model struct {
	phone  slictest.Telephone
	line   slic.Drive
	sense  slic.Sense
	closed bool
}

func (m *model) Read(sound *dsp.Frame) error {
	time.Sleep(dsp.FrameTime)
	m.sense = slic.Sense{}
	m.phone.Exchange(&m.line, &m.sense)
	*sound = m.sense.Sound
	return m.err()
}

func (m *model) Write(sound *dsp.Frame) error {
	m.line.Sound = *sound
	return m.err()
}

func (m *model) ReadAt(hook []byte, _ int64) (int, error) {
	if hook[0] = 0; m.line.Feed != slic.FeedNone {
		hook[0] = byte(m.sense.Loop >> 9)
	}
	return 1, nil
}

func (m *model) WriteAt(state []byte, _ int64) (int, error) {
	m.line.Feed, m.line.Ringing = slic.Feed(state[0]&^ringing), state[0]&ringing != 0
	return 1, nil
}

func (m *model) EchoDelay() time.Duration { return dsp.FrameTime }

func (m *model) Close() error {
	m.closed = true
	return nil
}

func (m *model) err() error {
	if m.closed {
		return os.ErrClosed
	}
	return nil
}

func TestThePortKeepsTheContract(t *testing.T) {
	slictest.TestPort(t, func(t *testing.T, phone slictest.Telephone) (slic.Port, error) {
		m := &model{phone: phone}
		t.Cleanup(func() {
			if m.line.Ringing {
				t.Error("the line was left ringing")
			}
		})
		return &port{pcm: m, chip: m}, nil
	})
}
