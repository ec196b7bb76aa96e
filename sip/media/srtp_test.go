package media_test

import (
	"bytes"
	"net/netip"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/sip/internal/sdes"
	"github.com/nga-t/ngata/sip/media"
)

func newKeys(suite sdes.Suite) sdes.Keys {
	return sdes.Keys{Send: sdes.NewKey(suite), Receive: sdes.NewKey(suite)}
}

func keyed(keys sdes.Keys) media.Session {
	s := agreed(farAddress)
	s.Keys = keys
	return s
}

// farContext is the far end's use of a key.
func (r *rig) farContext(k sdes.Key) *srtp.Context {
	key, salt, index := k.Master()
	profile := map[sdes.Suite]srtp.ProtectionProfile{
		sdes.Tag80: srtp.ProtectionProfileAes128CmHmacSha1_80, sdes.Tag32: srtp.ProtectionProfileAes128CmHmacSha1_32,
	}[k.Suite]
	c, err := srtp.CreateContext(key, salt, profile, srtp.MasterKeyIndicator(index), srtp.SRTCPReplayProtection(64))
	if err != nil {
		r.Fatal(err)
	}
	return c
}

// A sealing socket encrypts what a talker sends.
type sealing struct {
	host.MediaConn
	context *srtp.Context
	last    []byte
}

func (s *sealing) WriteTo(p []byte, to netip.AddrPort) (err error) {
	if s.last, err = s.context.EncryptRTP(nil, p, nil); err != nil {
		return err
	}
	return s.MediaConn.WriteTo(s.last, to)
}

// secretTalker is about to wrap its sequence numbers, as every talker is.
func (r *rig) secretTalker(k sdes.Key) (*talker, *sealing) {
	t := r.talker(farAddress.String(), 1, alice)
	s := &sealing{MediaConn: t.conn, context: r.farContext(k)}
	t.conn = s
	return t, s
}

func TestSRTPBothWaysInEachSuite(t *testing.T) {
	indexed, _ := sdes.Parse("1 AES_CM_128_HMAC_SHA1_80 inline:c2l4dGVlbiBieXRlIGtleWZvdXJ0ZWVuIHNhbHRz|2^20|1:4")
	for _, keys := range []sdes.Keys{newKeys(sdes.Tag80), newKeys(sdes.Tag32), {Send: sdes.NewKey(sdes.Tag80), Receive: indexed.Key}} {
		run(t, func(r *rig) {
			r.Configure(keyed(keys))
			talker, _ := r.secretTalker(keys.Receive)
			r.run(500, talker)
			r.hears(480, alice)

			far, said := r.farContext(keys.Send), make([]byte, dsp.FrameSize)
			frame := level(1000)
			dsp.EncodeALaw(said, frame[:])
			for _, p := range r.sent {
				wire, _ := p.Marshal()
				if opened, err := far.DecryptRTP(nil, wire, nil); err != nil || !bytes.Equal(opened[12:], said) || bytes.Contains(wire, said[:8]) {
					r.Fatalf("packet %d: %v", p.SequenceNumber, err)
				}
			}
			opened, err := far.DecryptRTCP(nil, r.reports[0], nil)
			if parts, malformed := rtcp.Unmarshal(opened); len(r.sent) != 500 || err != nil || malformed != nil || len(parts) != 3 {
				r.Errorf("%d packets, and a report of %v: %v, %v", len(r.sent), parts, err, malformed)
			}
		})
	}
}

func TestOnlyGenuineSRTPAndSRTCPAreTaken(t *testing.T) {
	run(t, func(r *rig) {
		keys := newKeys(sdes.Tag80)
		r.Configure(keyed(keys))
		talker, socket := r.secretTalker(keys.Receive)
		r.run(20, talker)
		damaged := bytes.Clone(socket.last)
		damaged[3]++
		plain, _ := rtp.Packet{Header: talker.Header, Payload: make([]byte, dsp.FrameSize)}.Marshal()
		for _, p := range [][]byte{socket.last, damaged, plain, socket.last[:13], {}} {
			_ = socket.MediaConn.WriteTo(p, r.address(0))
		}
		report, _ := (&rtcp.ReceiverReport{SSRC: 1, Reports: []rtcp.ReceptionReport{{SSRC: r.sent[0].SSRC}}}).Marshal()
		sealed, _ := socket.context.EncryptRTCP(nil, report, nil)
		for _, p := range [][]byte{report, sealed, sealed} {
			_ = socket.MediaConn.WriteTo(p, r.address(1))
		}
		r.run(800, talker)
		r.hears(810, alice)
		if s := r.Stats(); s.Received != 820 || s.Invalid != 7 || s.Far.Reports != 1 {
			r.Errorf("%+v", s)
		}
	})
}

func TestTheRolloverCountIsFoundAndKept(t *testing.T) {
	for name, change := range map[string]func(r *rig, keys sdes.Keys, s *sealing){
		"the same key again": func(r *rig, keys sdes.Keys, _ *sealing) {
			r.Configure(keyed(newKeys(sdes.Tag80))) // another fork
			r.Configure(media.Session{})
			r.Configure(keyed(keys))
		},
		"a new key that starts from zero": func(r *rig, keys sdes.Keys, s *sealing) {
			keys.Receive = sdes.NewKey(sdes.Tag80)
			r.Configure(keyed(keys))
			s.context = r.farContext(keys.Receive)
		},
		"a new key that carries the count on": func(r *rig, keys sdes.Keys, s *sealing) {
			keys.Receive = sdes.NewKey(sdes.Tag80)
			r.Configure(keyed(keys))
			s.context = r.farContext(keys.Receive)
			s.context.SetROC(1, 3)
		},
		"a new key that is not yet in use": func(r *rig, _ sdes.Keys, _ *sealing) { r.Configure(keyed(newKeys(sdes.Tag80))) },
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(r *rig) {
				keys := newKeys(sdes.Tag80)
				r.Configure(keyed(keys))
				talker, socket := r.secretTalker(keys.Receive)
				socket.context.SetROC(1, 1) // it wrapped before we heard it
				talker.SequenceNumber = 60000
				for range 5 {
					r.run(10, talker)
					talker.SequenceNumber += 20000
				}
				r.run(50, talker)
				change(r, keys, socket)
				r.run(50, talker)
				r.hears(90, alice)
			})
		})
	}
}

func TestAnOldKeyIsNotHeardOnceTheNewOneIs(t *testing.T) {
	run(t, func(r *rig) {
		old, next := newKeys(sdes.Tag80), newKeys(sdes.Tag80)
		r.Configure(keyed(old))
		r.Configure(keyed(next))
		talker, socket := r.secretTalker(next.Receive)
		r.run(1, talker)
		socket.context = r.farContext(old.Receive)
		r.run(10, talker)
		if s := r.Stats(); s.Received != 1 || s.Invalid != 10 {
			r.Errorf("%+v", s)
		}
	})
}

func TestSRTPWrapsWithoutAllocating(t *testing.T) {
	network, keys := vnet.New(1), newKeys(sdes.Tag80)
	network.Impair(vnet.Impairment{}, vnet.Impairment{Duplication: 0.5})
	r := &rig{T: t}
	a, b := r.open(network.Host(ourAddress.String()), ourAddress), r.open(network.Host(farAddress.Addr().String()), farAddress.Addr())
	there, back := agreed(netip.AddrPortFrom(farAddress.Addr(), b.Port())), agreed(netip.AddrPortFrom(ourAddress, a.Port()))
	there.Keys, back.Keys = keys, sdes.Keys{Send: keys.Receive, Receive: keys.Send}
	a.Configure(there)
	b.Configure(back)
	var heard dsp.Frame
	said, wrapped := level(alice), false
	network.Filter(func(p vnet.Packet) bool {
		if p.To.Port() == b.Port() && p.Data[2]|p.Data[3] == 0 {
			wrapped = true
		}
		return true
	})
	frames := func() {
		for range 8 {
			a.Send(&said, media.Key{})
			b.Receive(&heard)
		}
	}
	for i := 0; i < 1<<13 && !wrapped; i++ {
		frames()
	}
	if n := testing.AllocsPerRun(50, frames); n != 0 && !underRace() || heard != said || !wrapped {
		t.Errorf("%v allocations; heard %d; wrapped: %t", n, heard[0], wrapped)
	}
}

// underRace reports the race detector, which empties the sync.Pool that pion/srtp uses.
func underRace() bool {
	build, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
