package event_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/event"
)

// A packet is a payload as sent, and the frame in which it arrives.
type packet struct {
	frame     int
	timestamp uint32
	payload   [event.Size]byte
	marker    bool
}

type wire struct {
	frame   int
	packets []packet
}

func (w *wire) SendEvent(r event.Report, first bool) {
	w.packets = append(w.packets, packet{w.frame, r.Start, r.Payload(), first})
}

// send takes a key, or a dot, for each frame.
func send(frames string, interval int) []packet {
	var w wire
	var s event.Sender
	for i, key := range []byte(frames + "...") {
		tone := event.Tone{Key: key, Volume: 10}
		if key == '.' {
			tone = event.Tone{}
		}
		w.frame = i
		s.Step(&w, tone, uint32((i-2)*dsp.FrameSize), interval*dsp.FrameSize)
	}
	return w.packets
}

func play(packets []packet) string {
	var p event.Player
	var frames []byte
	for frame, end := 0, packets[len(packets)-1].frame+50; frame < end; frame++ {
		for ; len(packets) > 0 && packets[0].frame <= frame; packets = packets[1:] {
			if r, ok := event.Parse(packets[0].timestamp, packets[0].payload[:]); ok {
				p.Put(r)
			}
		}
		tone, _ := p.Next()
		frames = append(frames, tone.Key)
	}
	return strings.Trim(strings.ReplaceAll(string(frames), "\x00", "."), ".")
}

func TestPacketsOfOnePress(t *testing.T) {
	var got []string
	for _, p := range send("..#####", 2) {
		got = append(got, fmt.Sprintf("%d %d %x %v", p.frame, p.timestamp, p.payload, p.marker))
	}
	want := []string{
		"2 0 0b0a0050 true", "3 0 0b0a00a0 false", "5 0 0b0a0140 false",
		"7 0 0b8a0190 false", "8 0 0b8a0190 false", "9 0 0b8a0190 false",
	}
	if !slices.Equal(got, want) {
		t.Errorf("sent %q, want %q", got, want)
	}
}

func TestDurationsAndGapsAreKept(t *testing.T) {
	var alarm string
	for _, key := range "01123456789*#ABCD" {
		alarm += strings.Repeat(string(key), 5) + "....."
	}
	for _, frames := range []string{alarm, strings.Repeat("7", 2000), "1111....1111111" + strings.Repeat(".", 30) + "2222"} {
		for interval := 2; interval <= 6; interval++ {
			if got := play(send("."+frames, interval)); got != strings.Trim(frames, ".") {
				t.Errorf("reports every %d frames: played %.200s, want %.200s", interval, got, frames)
			}
		}
	}
}

func TestPressSurvivesTheNetwork(t *testing.T) {
	const press = "5555555555"
	sent := send(press, 2)
	last := len(sent) - 1
	straggler := sent[1]
	straggler.frame = 40
	for name, c := range map[string]struct {
		packets []packet
		want    string
	}{
		"first lost, end three times": {sent[1:], press},
		"only an end":                 {sent[last:], press},
		"a straggler":                 {append(slices.Clone(sent), straggler), press},
		"every end lost":              {sent[:last-2], strings.Repeat("5", 25)},
	} {
		if got := play(c.packets); got != c.want {
			t.Errorf("%s: played %s, want %s", name, got, c.want)
		}
	}
}

func TestBurstOfPressesIsSpacedOut(t *testing.T) {
	const frames = "99999.....99999.....99999"
	packets := send(frames, 2)
	for i := range packets {
		packets[i].frame = 0
	}
	if got := play(packets); got != frames {
		t.Errorf("played %s", got)
	}
}

func TestOnlyDTMFIsParsed(t *testing.T) {
	for _, payload := range [][]byte{nil, {1, 2, 3}, {16, 0, 0, 80}, {32, 0, 0, 80}} {
		if r, ok := event.Parse(0, payload); ok {
			t.Errorf("%x parsed as %+v", payload, r)
		}
	}
}

func TestALateReportDoesNotChangeAPressThatWasAdded(t *testing.T) {
	var p event.Player
	byRTP := event.Report{Tone: event.Tone{Key: '1'}, Duration: 5 * dsp.FrameSize, End: true}
	p.Put(byRTP)
	p.Add(event.Report{Tone: event.Tone{Key: '2'}, Duration: 20 * dsp.FrameSize})
	p.Put(byRTP)
	frames := map[byte]int{}
	for range 100 {
		tone, _ := p.Next()
		frames[tone.Key]++
	}
	if frames['1'] != 5 || frames['2'] != 20 {
		t.Errorf("1 lasted %d frames and 2 lasted %d, want 5 and 20", frames['1'], frames['2'])
	}
}
