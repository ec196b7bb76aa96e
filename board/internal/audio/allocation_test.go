package audio_test

import (
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

// A three-way call with everything going on, and then its end and a new call.
func TestFramesDoNotAllocate(t *testing.T) {
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 1
	lifted(t, defaults, func(r *rig) {
		before, display := allocations(), slic.CallDisplay(slic.Caller{Number: "999"}, slic.AfterReversal)
		first, second := r.call(withEvents, withRedundancy), r.call(muLawEvery30ms)
		r.echo, r.parties = 0.125, nil
		r.Join(first.stream, second.stream)
		r.Collect(slic.Digits)
		r.Overlay(append(beep(400, 100*time.Millisecond), dsp.Burst{Time: time.Second}).Repeat())
		r.Play(beep(950, 500*time.Millisecond).Once(), 1)
		r.Show(display)
		first.stream.PlayKey('1', time.Second)
		r.user.say(silence(1000*ms), alarmReport(), noise(1, 1000*ms, -10), answerTone(true))
		for _, packets := range hardTraffic(r, 800) {
			for _, packet := range packets {
				_ = first.conn.WriteTo(packet, first.to)
			}
			second.send()
			r.run(10 * ms)
		}
		if s := first.stream.Stats(); s.Sent < 800 || s.Lost == 0 || s.Recovered == 0 || s.Invalid == 0 || !s.Transparent {
			r.Errorf("the call was too easy: %+v", s)
		}
		r.current = 0
		r.run(500 * ms)
		r.Detach(first.stream)
		r.Ring(slic.Cadence{time.Second}, display)
		r.run(2000 * ms)
		if count := allocations() - before; count != 0 {
			r.Errorf("the loop allocated %d times", count)
		}

		r.Play(&wasteful{}, 2)
		if r.run(10 * ms); allocations() == before {
			r.Error("an allocation on the loop goes unseen")
		}
	})
}

// wasteful is a sound that allocates.
type wasteful struct{ waste []byte }

func (w *wasteful) Fill(*dsp.Frame) bool {
	w.waste = make([]byte, 100)
	return true
}

// allocations counts those made by frames, apart from the test's own port and
// network. Other goroutines make testing.AllocsPerRun useless here.
func allocations() (count int64) {
	runtime.GC()
	runtime.GC() // the profile lags by a cycle
	n, _ := runtime.MemProfile(nil, true)
	records := make([]runtime.MemProfileRecord, n+100)
	n, _ = runtime.MemProfile(records, true)
	for _, record := range records[:n] {
		for stack, more := runtime.CallersFrames(record.Stack()), true; more; {
			var frame runtime.Frame
			frame, more = stack.Next()
			if strings.Contains(frame.Function, "/vnet.") || strings.Contains(frame.Function, "_test.port.") {
				break
			}
			if strings.HasSuffix(frame.Function, "/audio.(*Loop).serve") {
				count += record.AllocObjects
			}
		}
	}
	return count
}

// hardTraffic has, for each frame, sound with losses, duplicates, events,
// redundancy, malformed packets and a change of source.
func hardTraffic(r *rig, frames int) [][][]byte {
	script, sound := make([][][]byte, frames), make([]byte, frames*dsp.FrameSize)
	dsp.EncodeALaw(sound, noise(2, 3000*ms, -10))
	dsp.EncodeALaw(sound[3000*ms:], silence(len(sound)-3000*ms))
	for i := range script {
		p := rtp.Packet{Payload: sound[i*dsp.FrameSize:][:dsp.FrameSize], Header: rtp.Header{
			Version: 2, PayloadType: 8, SequenceNumber: uint16(i), Timestamp: uint32(i * dsp.FrameSize),
			SSRC: uint32(min(i/200, 1)), CSRC: make([]uint32, i%3),
		}}
		if i == 150 {
			p.PayloadType, p.Payload = eventType, []byte{5, 0x8a, 3, 0}
		}
		if i > 400 {
			p.PayloadType, p.Payload = redundantType, slices.Concat([]byte{0x88, 0x01, 0x40, 0x50, 0x08}, p.Payload, p.Payload)
		}
		packet, err := p.Marshal()
		if err != nil {
			r.Fatal(err)
		}
		script[i] = slices.Repeat([][]byte{packet}, []int{1, 1, 2, 1, 0, 1, 1}[i%7])
		script[i] = append(script[i], packet[:i%12], append([]byte{0x9f}, packet[1:16]...))
	}
	return script
}
