package web

import (
	"encoding/binary"
	"io"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/telephone"
)

// A phone is a telephone whose earpiece and mouthpiece are in browsers. Sound
// passes both ways as 16-bit little-endian samples at 8 kHz.
type phone struct {
	*telephone.Telephone
	live.Socket
	hum        dsp.Source
	humming    atomic.Bool
	microphone live.Pipe

	mu        sync.Mutex
	listeners map[chan dsp.Frame]bool
}

func newPhone(s live.Socket, t *telephone.Telephone) *phone {
	p := &phone{Telephone: t, Socket: s, hum: ear.Hum(t.Name()), microphone: live.Pipe{Most: dsp.Rate / 4}, listeners: map[chan dsp.Frame]bool{}}
	t.Speak(p)
	t.Tap(p.broadcast)
	return p
}

// Fill makes the phone the telephone's voice.
func (p *phone) Fill(f *dsp.Frame) bool {
	if p.humming.Load() {
		return p.hum.Fill(f)
	}
	return p.microphone.Fill(f)
}

func (p *phone) broadcast(f *dsp.Frame) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for listener := range p.listeners {
		select {
		case listener <- *f:
		default: // a browser must never hold the line up
		}
	}
}

func (p *phone) listen() (frames chan dsp.Frame, stop func()) {
	frames = make(chan dsp.Frame, 50)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.listeners[frames] = true
	return frames, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.listeners, frames)
	}
}

func streamSound(p *phone, w http.ResponseWriter, r *http.Request) error {
	const framesAtOnce = 4
	frames, stop := p.listen()
	defer stop()
	w.Header().Set("Content-Type", "application/octet-stream")
	for n := 1; ; n++ {
		select {
		case <-r.Context().Done():
			return nil
		case f := <-frames:
			// A failed write ends the request's context.
			_ = binary.Write(w, binary.LittleEndian, f[:])
			if n%framesAtOnce == 0 {
				_ = http.NewResponseController(w).Flush()
			}
		}
	}
}

func takeSound(p *phone, _ http.ResponseWriter, r *http.Request) error {
	data, err := io.ReadAll(r.Body)
	if err != nil {
		return err
	}
	samples := make([]int16, len(data)/2)
	if _, err = binary.Decode(data, binary.LittleEndian, samples); err == nil {
		p.microphone.Write(samples)
	}
	return err
}
