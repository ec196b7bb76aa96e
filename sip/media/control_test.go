package media_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtcp"

	"github.com/nga-t/ngata/dsp"
)

func TestKeepOpenSendsNoSoundAndOnlyWhileNothingElseGoes(t *testing.T) {
	run(t, func(r *rig) {
		early := agreed(farAddress)
		early.Send = false
		r.Configure(early)
		if r.run(100); len(r.sent) != 0 {
			r.Fatalf("%d packets were sent unasked", len(r.sent))
		}
		r.KeepOpen(true)
		if r.run(1); len(r.sent) != 1 {
			r.Fatalf("%d packets at once, want 1", len(r.sent))
		}
		r.run(3000)
		for i, p := range r.sent[1:] {
			before := r.sent[i]
			if len(p.Payload) != 0 || p.PayloadType != 20 || p.SequenceNumber != before.SequenceNumber+1 || p.Timestamp-before.Timestamp > 4*dsp.Rate {
				r.Errorf("%v followed %v", p, before)
			}
		}
		if n := len(r.sent); n < 10 || n > 20 {
			r.Errorf("%d packets in 30 s", n)
		}

		r.sent, early.Remote = nil, netip.MustParseAddrPort("192.0.2.66:30000")
		r.Configure(early)
		if r.run(1); len(r.sent) != 1 {
			r.Errorf("%d packets at once to a new address, want 1", len(r.sent))
		}
		r.sent = nil
		r.Configure(agreed(farAddress))
		if r.run(500); len(r.sent) != 500 {
			r.Errorf("%d packets for 500 frames of sound", len(r.sent))
		}
	})
}

func TestLastHeardFollowsRTPAndRTCPFromTheFarEndAlone(t *testing.T) {
	run(t, func(r *rig) {
		far, stranger := r.talker(farAddress.String(), 1, alice), r.talker("192.0.2.66:30000", 2, bob)
		if r.run(10, stranger); !r.LastHeard().IsZero() {
			r.Error("a stranger was heard")
		}
		spoke := time.Now()
		r.run(1, far)
		if r.run(10, stranger); !r.LastHeard().Equal(spoke) {
			r.Errorf("RTP was heard at %v, want %v", r.LastHeard(), spoke)
		}
		report, _ := rtcp.ReceiverReport{SSRC: 1}.Marshal()
		if far.write(report, 1); !r.LastHeard().Equal(time.Now()) {
			r.Errorf("RTCP was heard at %v, want %v", r.LastHeard(), time.Now())
		}
	})
}

func TestPlayedKeysSoundInTurnForTheirLength(t *testing.T) {
	run(t, func(r *rig) {
		if !r.PlayKey('5', 160*time.Millisecond) || !r.PlayKey('5', 0) || !r.PlayKey('#', 100*time.Millisecond) || r.PlayKey('x', time.Second) {
			r.Error("the wrong keys were taken")
		}
		r.run(100)
		var keypad dsp.DTMFReceiver
		var got []int
		for _, f := range r.heard {
			if k := keypad.Process(&f); k.Released {
				got = append(got, int(k.Key), (k.Duration+40)/dsp.FrameSize)
			}
		}
		if want := []int{'5', 16, '5', 4, '#', 10}; !slices.Equal(got, want) {
			r.Errorf("keys and frames %v, want %v", got, want)
		}
	})
}
