package scenario

import (
	"fmt"
	"slices"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/provider"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/internal/lab/wire"
)

// A far party's RTP.
func init() {
	define("<party> (speaks|speaks regardless|sends no RTP)", action, func(r *run, a []string) {
		media := r.party(a[0]).Media
		if media.Voice, media.Regardless = ear.Hum(a[0]), a[1] == "speaks regardless"; a[1] == "sends no RTP" {
			media.Voice = nil
		}
	})
	define("<party> sends RTP from another (port|address)", action, func(r *run, a []string) { r.party(a[0]).Media.SendFrom(a[1] == "address") })
	define("<party> restarts its stream", action, func(r *run, a []string) { r.party(a[0]).Media.Restart() })
	define("<party> wraps its sequence", action, func(r *run, a []string) { r.party(a[0]).Media.WrapSoon() })
	define("<party> sends silence", action, func(r *run, a []string) { r.party(a[0]).Media.Voice = ear.Hum("nobody") })
	define("<party> reports <n>% lost", action, func(r *run, a []string) { r.check(r.party(a[0]).Media.Report(r.number(a[1]))) })
	define("<party> plays <word> Hz", action, func(r *run, a []string) { r.says(a[0], r.tone(a[1])) })
	define("<party> dials <word>", action, func(r *run, a []string) {
		const length = int(telephone.KeyTime * dsp.Rate / time.Second)
		var sound []int16
		for _, key := range a[1] {
			sound = slices.Concat(sound, ear.Key(key, length), make([]int16, length))
		}
		r.says(a[0], sound)
	})
	define("<party> relays <word>", action, func(r *run, a []string) {
		d, err := r.party(a[0]).Media.Relay(a[1])
		r.check(err)
		r.sleep(d)
	})

	define("<party> gets RTP", expectation, (*run).getsRTP)
	define("<party> gets no RTP", expectation, func(r *run, a []string) {
		if packets := r.packets(a[0], time.Second); len(packets) > 0 {
			r.failf("it got %d packets", len(packets))
		}
	})
	define("<party> gets RTCP", expectation, func(r *run, a []string) {
		media, w := r.party(a[0]).Media, r.window(10*time.Second)
		if !r.until(w.latest, polling, func() bool { return len(media.Reports) > 0 && media.Reports[len(media.Reports)-1].After(r.started) }) {
			r.failf("none came")
		}
		r.judge(w, "RTCP", media.Reports[len(media.Reports)-1])
	})
	define("<party> gets events <word>", expectation, func(r *run, a []string) { r.getsEvents(a[0], a[1]) })
	define("<party> gets no events", expectation, func(r *run, a []string) { r.getsEvents(a[0], "") })
}

func (r *run) says(name string, sound []int16) {
	r.party(name).Media.Say(sound)
	r.sleep(time.Duration(len(sound)) * time.Second / dsp.Rate)
}

// packets returns what a party gets over the step's time, once any change has settled.
func (r *run) packets(name string, usual time.Duration) []provider.Packet {
	media := r.party(name).Media
	media.Address()
	from := time.Now().Add(100 * time.Millisecond)
	r.sleep(time.Until(from) + r.lasting(usual))
	return slices.DeleteFunc(slices.Clone(media.Packets), func(p provider.Packet) bool { return p.At.Before(from) })
}

// getsRTP checks that a stream is unbroken and keeps time, then its details.
func (r *run) getsRTP(a []string) {
	media := r.party(a[0]).Media
	packets := slices.DeleteFunc(r.packets(a[0], 300*time.Millisecond), func(p provider.Packet) bool { return media.Encoding(p.Type) == wire.Events })
	if len(packets) < 2 {
		r.failf("it got %d packets", len(packets))
	}
	first := packets[0]
	interval := time.Duration(first.Size) * time.Second / dsp.Rate
	for i, p := range packets {
		want := first
		want.At, want.Sequence, want.Timestamp = p.At, first.Sequence+uint16(i), first.Timestamp+uint32(i*first.Size)
		if p != want || (p.At.Sub(first.At)-time.Duration(i)*interval).Abs() > dsp.FrameTime {
			r.failf("packet %d does not follow from the first:\n\t%+v\n\t%+v", i, first, p)
		}
	}
	values := map[string]string{
		"codec": media.Encoding(first.Type), "type": fmt.Sprint(first.Type), "ptime": fmt.Sprint(interval.Milliseconds()),
		"address": first.From.Addr().String(), "port": fmt.Sprint(first.From.Port()), "suite": media.Suite(),
	}
	r.verify(fieldsOf(values), func() string { return fmt.Sprint(values) })
}

func (r *run) getsEvents(name, want string) {
	r.sleep(r.lasting(500 * time.Millisecond))
	var got string
	for _, e := range r.party(name).Media.Events {
		if !e.At.Before(r.horizon) {
			got += string(e.Key)
		}
	}
	if got != want {
		r.failf("the events were %q", got)
	}
}
