package slictest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

// contract has a test for each clause. Each begins on-hook, with normal feed.
var contract = map[string]func(*bench){
	"a frame takes 10 ms and allocates nothing": func(b *bench) {
		start := time.Now()
		if n := testing.AllocsPerRun(99, func() { b.run(dsp.FrameTime, nil) }); n != 0 {
			b.Errorf("%v allocations", n)
		}
		if took := time.Since(start); took != time.Second {
			b.Errorf("100 frames took %v", took)
		}
	},
	"feed and sound follow Drive, on-hook and off": func(b *bench) {
		b.drive.Sound, b.says = dsp.Frame{0: 300, 79: -32768}, dsp.Frame{0: 32767, 79: -500}
		for _, b.loop = range []string{"0", "1"} {
			for _, b.drive.Feed = range []slic.Feed{slic.FeedReversed, slic.FeedNormal} {
				b.run(max(b.port.EchoDelay()-lag, 0), nil) // sound may take as long as the port says
				b.holds("the telephone finds what was driven", func() bool {
					return b.finds.Feed == b.feed() && !b.finds.Ringing && (!b.carriesSound() || alike(b.finds.Sound, b.drive.Sound))
				})
				b.holds("the port senses the telephone", func() bool {
					return b.sense.Loop == uint16(b.loop[0]-'0')*slic.LoopClosed && (!b.carriesSound() || alike(b.sense.Sound, b.says))
				})
			}
		}
	},
	"echo is no sooner than EchoDelay": func(b *bench) {
		b.loop = "1"
		b.run(100*ms, nil)
		b.echoes, b.drive.Sound = true, dsp.Frame{0: 1000}
		var heard []int16
		b.run(b.port.EchoDelay()+200*ms, func() { heard = append(heard, b.sense.Sound[:]...) })
		echo := slices.IndexFunc(heard, func(sample int16) bool { return sample > 500 })
		delay := time.Duration(echo) * time.Second / dsp.Rate
		if promised := b.port.EchoDelay(); delay < promised || delay > promised+8*ms {
			b.Errorf("the echo took %v, and %v was promised", delay, promised)
		}
	},
	"ringing starts and stops, and is no answer": func(b *bench) {
		for _, b.drive.Feed = range []slic.Feed{slic.FeedNormal, slic.FeedReversed} {
			for _, b.drive.Ringing = range []bool{true, false} {
				b.holds("ringing follows Drive", func() bool { return b.finds.Ringing == b.drive.Ringing && b.sense.Loop == 0 })
			}
			b.holds("the polarity is as before", func() bool { return b.finds.Feed == b.feed() })
		}
	},
	"an answer trips the ringing": func(b *bench) {
		line := b.line()
		for offset := range 40 {
			line.Ring(slic.Cadence{time.Second}, nil)
			b.decode(line, 100*ms)
			b.loop = strings.Repeat("0", offset) + "1"
			events := b.decode(line, 150*ms)
			if b.finds.Ringing {
				b.Fatalf("still ringing 150 ms after an answer at %d ms", offset)
			}
			events = append(events, b.decode(line, 150*ms)...)
			b.loop = "0"
			events = append(events, b.decode(line, 300*ms)...)
			if !slices.Equal(events, []slic.Event{{Kind: slic.OffHook}, {Kind: slic.OnHook}}) {
				b.Fatalf("an answer at %d ms gave %v", offset, events)
			}
		}
	},
	"breaks are timed to 5 ms, or to a frame if the loop is read once a frame": func(b *bench) {
		line := b.line()
		line.Collect(slic.DigitsOrRecall)
		b.loop = "1"
		b.decode(line, 300*ms)
		for offset := range 10 {
			for _, pulses := range []int{1, 3} {
				b.loop = strings.Repeat("1", offset) + strings.Repeat(strings.Repeat("0", 60)+strings.Repeat("1", 23), pulses)
				got := b.decode(line, 500*ms)
				tolerance := dsp.FrameTime
				if b.fine {
					tolerance = 5 * ms
				}
				if len(got) != 1 || (got[0].Break-60*ms).Abs() > tolerance || (got[0].Kind == slic.Recall) != (pulses == 1) || pulses == 3 && got[0].Key != '3' {
					b.Fatalf("%d breaks of 60 ms at %d ms gave %+v", pulses, offset, got)
				}
			}
		}
	},
	"our own break and reversal are not the user's": func(b *bench) {
		line := b.line()
		line.Collect(slic.Digits)
		b.loop = "1"
		b.decode(line, 300*ms)
		line.Break(500 * ms)
		events := b.decode(line, 400*ms)
		if !b.lacks(slic.NoBreak) && (b.finds.Feed != slic.FeedNone || b.sense.Loop != 0) {
			b.Errorf("during the break the feed was %d and the loop %#x", b.finds.Feed, b.sense.Loop)
		}
		events = append(events, b.decode(line, time.Second)...)
		line.Reverse(true)
		if events = append(events, b.decode(line, time.Second)...); len(events) != 0 {
			b.Errorf("got %+v", events)
		}
	},
	"a port that is closed while ringing is safe, and says that it is closed": func(b *bench) {
		b.drive.Ringing = true
		b.run(100*ms, nil)
		if err := b.port.Close(); err != nil {
			b.Error(err)
		}
		if b.port.Read(&b.sense) == nil || b.port.Write(&b.drive) == nil {
			b.Error("Read or Write succeeded")
		}
	},
}
