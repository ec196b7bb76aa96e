package media_test

import (
	"bytes"
	"encoding/binary"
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
		if s, keys := r.Stats(), r.keys(); keys != "57" || s.Invalid != 4 || s.Lost != 0 {
			r.Errorf("keys %q, %+v", keys, s)
		}
	})
}

// block is the header of a redundant block.
func block(payloadType uint8, age, length int) []byte {
	return binary.BigEndian.AppendUint32(nil, 1<<31|uint32(payloadType)<<24|uint32(age<<10|length))
}

func TestRedundancyOfOtherSenders(t *testing.T) {
	const theirType = 121
	ramp := func(from, length int) []byte {
		codes := make([]byte, length)
		for i := range codes {
			codes[i] = byte((from+i)/7%32) ^ 0x10
		}
		return codes
	}
	for name, c := range map[string]struct {
		frames      int   // in a packet
		ages        []int // of the copies, in samples
		lost        int   // packets in a row
		payloadType uint8
	}{
		"one level":             {2, []int{160}, 1, redundantType},
		"three levels":          {2, []int{480, 320, 160}, 3, redundantType},
		"one, from far back":    {2, []int{640}, 4, redundantType},
		"at odd offsets":        {1, []int{197, 117}, 1, redundantType},
		"under its own number":  {1, []int{160, 80}, 2, theirType},
		"with the newest first": {3, []int{240, 480}, 2, redundantType},
	} {
		for _, transparent := range []bool{false, true} {
			run(t, func(r *rig) {
				session := redundant(10)
				session.SendRedundantType = theirType
				r.Configure(session)
				r.SetTransparent(transparent)
				far, size := r.talker(farAddress.String(), 1, 1000), c.frames*dsp.FrameSize
				const start = 8000
				for n := range 60 {
					var headers, copies []byte
					far.Timestamp = uint32(start + n*size)
					for _, age := range c.ages {
						headers, copies = append(headers, block(8, age, size)...), append(copies, ramp(start+n*size-age, size)...)
					}
					if n >= 30 && n < 30+c.lost {
						far.lose(1)
					} else {
						far.sendAs(c.payloadType, string(slices.Concat(headers, []byte{8}, copies, ramp(start+n*size, size))))
					}
					r.run(c.frames)
				}
				var heard []byte
				for _, f := range r.heard {
					heard = append(heard, make([]byte, len(f))...)
					dsp.EncodeALaw(heard[len(heard)-len(f):], f[:])
				}
				if !bytes.Contains(heard, ramp(start+size, 45*size)) || r.Stats().Data.Lost > 0 {
					r.Errorf("%s, transparent %v: the sound changed: %+v", name, transparent, r.Stats())
				}
			})
		}
	}
}

// A sender may repeat earlier keys in each packet, as far back as RFC 2198 reaches.
func TestAnOldKeyInRedundancyIsNotPlayedAgain(t *testing.T) {
	run(t, func(r *rig) {
		const five, seven, apart = "\x05\x8a\x01\x90", "\x07\x8a\x01\x90", 203
		session := redundant(10)
		session.Redundancy = 0 // the far end's terms are for events only
		r.Configure(session)
		far := r.talker(farAddress.String(), 1, 0)
		far.sendAs(eventType, five)
		r.run(apart, far)
		for range 3 {
			far.sendAs(redundantType, string(append(block(eventType, apart*dsp.FrameSize, 4), eventType))+five+seven)
		}
		if r.run(100); r.keys() != "57" {
			r.Errorf("keys %q", r.keys())
		}
	})
}

func (r *rig) keys() (keys string) {
	var keypad dsp.DTMFReceiver
	for _, f := range r.heard {
		if k := keypad.Process(&f); k.Pressed {
			keys += string(k.Key)
		}
	}
	return keys
}

func TestThereIsRoomForCopiesThatBeginInMidSound(t *testing.T) {
	run(t, func(r *rig) {
		r.Configure(redundant(10))
		far := r.talker(farAddress.String(), 1, 0)
		for i := range 60 {
			switch f, codes := counting(i), make([]byte, dsp.FrameSize); {
			case i < 30:
				dsp.EncodeALaw(codes, f[:])
				far.send(far.Header, codes)
				far.Timestamp += dsp.FrameSize
			case i < 32:
				far.lose(1)
			default:
				far.repeat(i)
			}
			r.run(1)
		}
		for i, f := range r.heard[slices.Index(r.heard, counting(0)):] {
			if f != counting(i) {
				r.Fatalf("frame %d is %d...%d", i, f[0], f[dsp.FrameSize-1])
			}
		}
	})
}
