package media_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media"
)

const redundantType = 96

func redundant(milliseconds int) media.Session {
	s := agreed(farAddress)
	s.PacketTime, s.Redundancy = time.Duration(milliseconds)*time.Millisecond, 2
	s.SendRedundantType, s.ReceiveRedundantType = redundantType, redundantType
	return s
}

func TestRedundancyIsSentOnlyForMachines(t *testing.T) {
	for packetTime, headers := range map[int]string{
		10: "\x88\x02\x80\x50\x88\x01\x40\x50\x08",
		20: "\x88\x05\x00\xa0\x88\x02\x80\xa0\x08",
		60: "\x88\x07\x81\xe0\x08", // a second level would not fit in an Ethernet frame
	} {
		run(t, func(r *rig) {
			r.Configure(redundant(packetTime))
			for i := range 36 {
				r.SetTransparent(i >= 18)
				f := level(int16(200 * i))
				r.Send(&f, media.Key{})
			}
			speech, first := r.sent[:len(r.sent)/2], r.sent[len(r.sent)/2]
			want := []byte(headers)
			for _, p := range speech[len(speech)-len(headers)/4:] {
				want = append(want, p.Payload...)
			}
			if last := speech[len(speech)-1]; last.PayloadType != 8 || first.PayloadType != redundantType ||
				!bytes.HasPrefix(first.Payload, want) || len(first.Payload) != len(want)+len(last.Payload) ||
				first.Timestamp != last.Timestamp+uint32(len(last.Payload)) {
				r.Errorf("%d ms: %v then %v % x", packetTime, last, first, first.Payload[:12])
			}
		})
	}
}

// counting gives each frame a level of its own, which A-law carries exactly.
func counting(frame int) dsp.Frame { return level(int16(8 + 16*(frame%32))) }

// repeat sends a frame with the two before it, written out by hand.
func (t *talker) repeat(frame int) {
	payload := []byte("\x88\x02\x80\x50\x88\x01\x40\x50\x08")
	for i := frame - 2; i <= frame; i++ {
		f, codes := counting(i+32), make([]byte, dsp.FrameSize)
		dsp.EncodeALaw(codes, f[:])
		payload = append(payload, codes...)
	}
	h := t.Header
	h.PayloadType = redundantType
	t.send(h, payload)
	t.Timestamp += dsp.FrameSize
}

func TestRedundancyMakesGoodTwoLostPacketsInAnyCall(t *testing.T) {
	for _, transparent := range []bool{false, true} {
		run(t, func(r *rig) {
			r.Configure(redundant(10))
			r.SetTransparent(transparent)
			far := r.talker(farAddress.String(), 1, 0)
			for i := range 100 {
				if slices.Contains([]int{20, 40, 41, 43}, i) {
					far.lose(1)
				} else {
					far.repeat(i)
				}
				r.run(1)
			}
			first := slices.Index(r.heard, counting(0))
			for i, f := range r.heard[first:] {
				if f != counting(i) {
					r.Fatalf("transparent %v: frame %d is %d...%d", transparent, i, f[0], f[dsp.FrameSize-1])
				}
			}
			if s := r.Stats(); s.Lost != 4 || s.Recovered != 4 || s.Data.Lost != 0 || s.Invalid != 0 {
				r.Errorf("transparent %v: %+v", transparent, s)
			}
		})
	}
}

func TestRedundancyCarriesEventsAndRefusesWhatIsMalformed(t *testing.T) {
	run(t, func(r *rig) {
		r.Configure(redundant(10))
		far := r.talker(farAddress.String(), 1, 0)
		r.run(20, far)
		h := far.Header
		h.PayloadType = redundantType
		for _, bad := range []string{"\x88", "\x88\x01\x40\x50", "\x88\x01\x40\x50\x08short", "\x12G.729"} {
			far.send(h, []byte(bad))
		}
		far.send(h, []byte("\xe5\x0c\x80\x04\x65"+"\x05\x8a\x01\x90"+"\x07\x8a\x01\x90")) // 5 and then 7
		r.run(50)
		var keypad dsp.DTMFReceiver
		var keys []byte
		for _, f := range r.heard {
			if k := keypad.Process(&f); k.Pressed {
				keys = append(keys, k.Key)
			}
		}
		if s := r.Stats(); string(keys) != "57" || s.Invalid != 4 || s.Lost != 0 {
			r.Errorf("keys %q, %+v", keys, s)
		}
	})
}
