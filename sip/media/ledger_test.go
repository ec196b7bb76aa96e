package media_test

import (
	"net/netip"
	"testing"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media"
)

func (t *talker) pause(frames int) {
	t.rig.run(frames)
	t.Timestamp += uint32(frames * dsp.FrameSize)
}

// stall holds packets up, and then delivers them all.
func (t *talker) stall(frames int) {
	t.rig.run(frames)
	for range frames {
		t.talk()
	}
}

func (t *talker) sendAs(payloadType uint8, payload string) {
	h := t.Header
	h.PayloadType = payloadType
	t.send(h, []byte(payload))
}

func TestNoFrameOfDataIsLostUncounted(t *testing.T) {
	for name, c := range map[string]struct {
		mishap      func(*rig, *talker)
		least, most uint64
	}{
		"the network fails for good": {func(r *rig, _ *talker) { r.run(300) }, 290, 300},
		"and the silence ends data": {func(r *rig, far *talker) {
			r.run(150)
			r.SetTransparent(false)
			r.run(100)
		}, 140, 150},
		"for longer than sequence numbers tell": {func(r *rig, far *talker) { r.run(3100); far.lose(3100); r.run(20, far) }, 3090, 3110},
		"it stalls":                             {func(r *rig, far *talker) { far.stall(50); r.run(100, far) }, 40, 60},
		"half of a packet is late": {func(r *rig, far *talker) {
			r.run(7)
			far.sendAs(8, string(make([]byte, 8*dsp.FrameSize)))
			far.Timestamp += 8 * dsp.FrameSize
			r.run(1)
			r.run(20, far)
		}, 1, 1},
		"a packet is cut short": {func(r *rig, far *talker) {
			far.sendAs(redundantType, "\x88\x01\x40\x50\x08short")
			far.pause(1)
			r.run(20, far)
		}, 1, 1},
		"timestamps leap back":                        {func(r *rig, far *talker) { far.Timestamp -= 4000; r.run(50, far) }, 1, 20},
		"the source changes":                          {func(r *rig, far *talker) { far.SSRC++; r.run(50, far) }, 1, 20},
		"it is lost just before the machine is known": {lostBeforeRecognition(40), 1, 1},
		"or long before":                              {lostBeforeRecognition(300), 0, 0},
		"ours cannot be sent": {func(r *rig, far *talker) {
			r.Configure(agreed(netip.MustParseAddrPort("[2001:db8::1]:30000")))
			r.run(3)
		}, 3, 3},
		"the far end hangs up":   {func(r *rig, _ *talker) { r.run(30) }, 0, 0},
		"it pauses":              {func(r *rig, far *talker) { far.pause(300); r.run(20, far) }, 0, 0},
		"it says that it pauses": {func(r *rig, far *talker) { far.sendAs(13, "\x40"); r.run(300) }, 0, 0},
		"it is always pausing": {func(r *rig, far *talker) {
			for range 3 {
				r.run(20, far)
				far.pause(150)
			}
		}, 0, 0},
		"it holds": {func(r *rig, _ *talker) {
			held := redundant(10)
			held.Receive = false
			r.Configure(held)
			r.run(300)
		}, 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(r *rig) {
				r.Configure(redundant(10))
				r.SetTransparent(true)
				far := r.talker(farAddress.String(), 1, alice)
				r.run(100, far)
				c.mishap(r, far)
				if data := r.Stats().Data; data.Lost < c.least || data.Lost > c.most {
					r.Errorf("%+v, want %d to %d lost", data, c.least, c.most)
				}
			})
		})
	}
}

func TestKeysRemadeFromEventsCountAsAltered(t *testing.T) {
	run(t, func(r *rig) {
		r.SetTransparent(true)
		far := r.talker(farAddress.String(), 1, alice)
		r.run(20, far)
		far.sendAs(eventType, "\x05\x8a\x01\x90")
		r.run(30, far)
		if data := r.Stats().Data; data != (media.DataStats{Frames: data.Frames, Altered: 5}) {
			r.Errorf("%+v", data)
		}
	})
}

// lostBeforeRecognition loses a packet so many frames before a machine is known.
func lostBeforeRecognition(frames int) func(*rig, *talker) {
	return func(r *rig, far *talker) {
		r.SetTransparent(false)
		far.lose(1)
		r.run(1)
		r.run(frames, far)
		r.SetTransparent(true)
		r.run(1, far)
	}
}
