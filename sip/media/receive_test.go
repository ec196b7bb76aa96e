package media_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pion/rtp"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media"
)

func TestOnlyTheAgreedAddressIsHeard(t *testing.T) {
	run(t, func(r *rig) {
		r.run(20, r.talker("192.0.2.66:30000", 1, bob))
		if r.hears(20, 0); r.Stats().Foreign != 20 || r.Stats().Received != 0 {
			r.Errorf("%+v", r.Stats())
		}
	})
}

func TestAnotherPortIsHeardWhileTheNamedOneIsSilent(t *testing.T) {
	run(t, func(r *rig) {
		named, other := r.talker(farAddress.String(), 1, alice), r.talker("192.0.2.20:4000", 2, bob)
		r.run(20, other)
		r.hears(17, bob)
		r.run(100, other, named)
		r.hears(93, alice)
		r.run(100, other)
		r.hears(45, bob)
		if stats := r.Stats(); stats.Sent != 220 || stats.Foreign < 100 {
			r.Errorf("%+v", stats)
		}
	})
}

func TestNewSourceThenALatePacketOfTheOld(t *testing.T) {
	for lateBy := range 6 {
		run(t, func(r *rig) {
			early := r.talker(farAddress.String(), 1, alice)
			answer := *early
			answer.SSRC, answer.SequenceNumber, answer.Timestamp, answer.voice = 2, 1234, 1<<31, bob
			r.run(50, early)
			r.run(lateBy, &answer)
			early.talk()
			r.run(50-lateBy, &answer)
			r.hears(43, bob)
		})
	}
}

func TestTwoSourcesAtOnceDoNotAlternate(t *testing.T) {
	run(t, func(r *rig) {
		first := r.talker(farAddress.String(), 1, alice)
		second := *first
		second.SSRC, second.voice = 2, bob
		r.run(100, first, &second, &second)
		r.hears(97, alice)
	})
}

func TestSequenceAndTimestampJumpWithinOneSource(t *testing.T) {
	run(t, func(r *rig) {
		far := r.talker(farAddress.String(), 1, alice)
		r.run(20, far)
		far.SequenceNumber, far.Timestamp, far.voice = 20000, far.Timestamp-1e6, bob
		r.run(20, far)
		if r.hears(12, bob); r.Stats().Lost != 0 {
			r.Errorf("%+v", r.Stats())
		}
	})
}

func TestLossIsConcealedInSpeechAndMendedInData(t *testing.T) {
	for transparent, want := range map[bool]media.DataStats{false: {}, true: {Frames: 65, Lost: 1, Mended: 1}} {
		run(t, func(r *rig) {
			r.SetTransparent(transparent)
			far := r.talker(farAddress.String(), 1, alice)
			r.run(50, far)
			far.lose(1)
			r.run(1)
			r.run(20, far)
			for _, f := range r.heard[20:] {
				if least := slices.Min(f[:]); least < alice/2 {
					r.Fatalf("transparent %v: a sample of %d", transparent, least)
				}
			}
			if s := r.Stats(); s.Lost != 1 || s.Data != want {
				r.Errorf("transparent %v: %+v", transparent, s)
			}
		})
	}
}

func TestAPauseOfTheFarEndsOwnIsNoLoss(t *testing.T) {
	run(t, func(r *rig) {
		r.SetTransparent(true)
		far := r.talker(farAddress.String(), 1, alice)
		r.run(20)
		r.run(100, far)
		r.run(100)
		far.Timestamp += 100 * dsp.FrameSize
		r.run(100, far)
		if r.run(100); r.Stats().Data != (media.DataStats{Frames: 394}) {
			r.Errorf("%+v", r.Stats().Data)
		}
		far.Timestamp += 70 * dsp.FrameSize
		far.lose(30)
		if r.run(100, far); r.Stats().Data.Lost < 30 {
			r.Errorf("after an outage: %+v", r.Stats().Data)
		}
	})
}

func TestOptionalPartsOfTheHeader(t *testing.T) {
	run(t, func(r *rig) {
		far := r.talker(farAddress.String(), 1, alice)
		far.CSRC, far.Padding, far.PaddingSize = []uint32{7, 8}, true, 4
		if err := far.SetExtension(1, []byte{1, 2, 3, 4, 5}); err != nil {
			r.Fatal(err)
		}
		r.run(20, far)
		r.hears(17, alice)
	})
}

func TestWhatIsNotSoundIsNeitherPlayedNorLost(t *testing.T) {
	run(t, func(r *rig) {
		far := r.talker(farAddress.String(), 1, alice)
		for _, kind := range []uint8{13, 18, 96} {
			r.run(10, far)
			h := far.Header
			h.PayloadType = kind
			far.send(h, make([]byte, 80))
		}
		far.send(far.Header, nil)
		for _, bad := range [][]byte{{}, {0x80}, make([]byte, 92), bytes.Repeat([]byte{0x8f}, 12), bytes.Repeat([]byte{0xb0}, 92)} {
			far.write(bad, 0)
		}
		r.run(10, far)
		if r.hears(37, alice); r.Stats().Invalid != 7 || r.Stats().Lost != 0 {
			r.Errorf("%+v", r.Stats())
		}
	})
}

func TestReceiveGate(t *testing.T) {
	run(t, func(r *rig) {
		far, held := r.talker(farAddress.String(), 1, alice), agreed(farAddress)
		held.Receive = false
		r.Configure(held)
		r.run(50, far)
		r.hears(50, 0)
		r.Configure(agreed(farAddress))
		far.voice = bob
		r.run(10, far)
		r.hears(8, bob)
	})
}

func TestEventWithoutItsFirstPacketIsOneDigit(t *testing.T) {
	run(t, func(r *rig) {
		far := r.talker(farAddress.String(), 1, 0)
		r.run(20, far)
		for _, payload := range [][]byte{nil, {5, 10, 1, 64}, {5, 10, 1, 224}, {5, 10, 2, 128}, {5, 138, 3, 32}, {5, 138, 3, 32}, {5, 138, 3, 32}} {
			if r.run(2); payload != nil {
				far.send(rtp.Header{Version: 2, PayloadType: eventType, SSRC: 1, Timestamp: far.Timestamp, SequenceNumber: far.SequenceNumber}, payload)
			}
		}
		r.run(50)
		var loud []int
		for i, f := range r.heard {
			if max(f[40], f[41], f[42], f[43], f[44], f[45], f[46], f[47], f[48], f[49]) > 1000 {
				loud = append(loud, i)
			}
		}
		if len(loud) != 10 || loud[9]-loud[0] != 9 {
			r.Errorf("tone in frames %v, want 100 ms of it", loud)
		}
	})
}

func FuzzRTP(f *testing.F) {
	f.Add([]byte("\x80\x08\x00\x01\x00\x00\x00\x50\x00\x00\x00\x01sound"), []byte("\x80\x65\x00\x02\x00\x00\x00\xa0\x00\x00\x00\x01\x05\x0a\xff\xff"))
	f.Add([]byte("\xb1\x00\x00\x01\x00\x00\x00\x50\x00\x00\x00\x02csrc\xbe\xde\x00\x01ext.sound\x01"), []byte{})
	f.Add([]byte("\x80\x60\x00\x05\x00\x00\x01\x90\x00\x00\x00\x01\x88\x00\x20\x04\xe5\x00\x10\x04\x08old.\x05\x0a\x00\x50new."), []byte{})
	f.Fuzz(func(t *testing.T, first, second []byte) {
		run(t, func(r *rig) {
			r.Configure(redundant(10))
			far := r.talker(farAddress.String(), 1, alice)
			for _, packet := range [][]byte{first, second, first} {
				r.run(3, far)
				far.write(packet[:min(len(packet), 4000)], 0)
			}
			// Three events can last 25 s.
			for frames := 0; frames < 3000 && r.heard[len(r.heard)-1] != level(bob); frames++ {
				far.voice = bob
				r.run(1, far)
			}
			r.hears(1, bob)
		})
	})
}
