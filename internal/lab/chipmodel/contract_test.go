package chipmodel_test

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

const (
	ms = time.Millisecond
	// lag is the longest that a port may take to pass on a change, either way.
	lag = 50 * ms
)

// A bench is both ends of a port: the audio loop and the telephone.
type bench struct {
	*testing.T
	port  slic.Port
	drive slic.Drive
	sense slic.Sense

	loop   string // what the telephone does in the coming ms; the last stays
	says   dsp.Frame
	echoes bool
	finds  slic.Drive
}

func (b *bench) Exchange(d *slic.Drive, s *slic.Sense) {
	if b.finds, s.Sound = *d, b.says; b.echoes {
		s.Sound = d.Sound
	}
	for n := range 10 {
		s.Loop |= uint16(b.loop[0]-'0') << n
		b.loop = b.loop[min(1, len(b.loop)-1):]
	}
}

// run passes frames, and calls each between Read and Write.
func (b *bench) run(d time.Duration, each func()) {
	b.Helper()
	for range d / dsp.FrameTime {
		if err := b.port.Read(&b.sense); err != nil {
			b.Fatal(err)
		}
		if each != nil {
			each()
		}
		if err := b.port.Write(&b.drive); err != nil {
			b.Fatal(err)
		}
	}
}

// holds checks that something comes true within lag, and stays so.
func (b *bench) holds(what string, condition func() bool) {
	b.Helper()
	b.run(lag, nil)
	b.run(300*ms, func() {
		if !condition() {
			b.Fatalf("not so: %s (feed %d, ringing %v, loop %#x)", what, b.finds.Feed, b.finds.Ringing, b.sense.Loop)
		}
	})
}

// decode puts a Line on the port for a time, and returns its events.
func (b *bench) decode(line *slic.Line, d time.Duration) (events []slic.Event) {
	b.Helper()
	b.run(d, func() {
		events = append(events, line.Sense(b.sense.Loop)...)
		line.Drive(&b.drive)
	})
	return events
}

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
		b.drive.Sound, b.says = dsp.Frame{0: 1, 79: -32768}, dsp.Frame{0: 32767, 79: -2}
		for _, b.loop = range []string{"0", "1"} {
			for _, b.drive.Feed = range []slic.Feed{slic.FeedReversed, slic.FeedNormal} {
				b.holds("the telephone finds what was driven", func() bool { return b.finds == b.drive })
				b.holds("the port senses the telephone", func() bool {
					return b.sense == slic.Sense{Loop: uint16(b.loop[0]-'0') * slic.LoopClosed, Sound: b.says}
				})
			}
		}
	},
	"echo is no sooner than EchoDelay": func(b *bench) {
		b.echoes, b.drive.Sound = true, dsp.Frame{0: 1000}
		var heard []int16
		b.run(200*ms, func() { heard = append(heard, b.sense.Sound[:]...) })
		delay := time.Duration(slices.Index(heard, 1000)) * time.Second / dsp.Rate
		if promised := b.port.EchoDelay(); delay < promised || delay > promised+8*ms {
			b.Errorf("the echo took %v, and %v was promised", delay, promised)
		}
	},
	"ringing starts and stops, and is no answer": func(b *bench) {
		for _, b.drive.Feed = range []slic.Feed{slic.FeedNormal, slic.FeedReversed} {
			for _, b.drive.Ringing = range []bool{true, false} {
				b.holds("ringing follows Drive", func() bool { return b.finds.Ringing == b.drive.Ringing && b.sense.Loop == 0 })
			}
			b.holds("the polarity is as before", func() bool { return b.finds.Feed == b.drive.Feed })
		}
	},
	"an answer trips the ringing": func(b *bench) {
		line := slic.NewLine(slic.Timing{})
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
	"breaks are timed to 5 ms": func(b *bench) {
		line := slic.NewLine(slic.Timing{})
		line.Collect(slic.DigitsOrRecall)
		b.loop = "1"
		b.decode(line, 300*ms)
		for offset := range 10 {
			for _, pulses := range []int{1, 3} {
				b.loop = strings.Repeat("1", offset) + strings.Repeat(strings.Repeat("0", 60)+strings.Repeat("1", 23), pulses)
				got := b.decode(line, 500*ms)
				if len(got) != 1 || (got[0].Break-60*ms).Abs() > 5*ms || (got[0].Kind == slic.Recall) != (pulses == 1) || pulses == 3 && got[0].Key != '3' {
					b.Fatalf("%d breaks of 60 ms at %d ms gave %+v", pulses, offset, got)
				}
			}
		}
	},
	"our own break and reversal are not the user's": func(b *bench) {
		line := slic.NewLine(slic.Timing{})
		line.Collect(slic.Digits)
		b.loop = "1"
		b.decode(line, 300*ms)
		line.Break(500 * ms)
		events := b.decode(line, 400*ms)
		if b.finds.Feed != slic.FeedNone || b.sense.Loop != 0 {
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

func TestEveryDriverKeepsTheContract(t *testing.T) {
	for name, open := range drivers {
		for clause, test := range contract {
			t.Run(name+"/"+clause, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					b := &bench{T: t, loop: "0", drive: slic.Drive{Feed: slic.FeedNormal}}
					var err error
					if b.port, err = open.port(t)(b); err != nil {
						t.Fatal(err)
					}
					defer b.port.Close()
					b.run(100*ms, nil)
					test(b)
				})
			})
		}
	}
}
