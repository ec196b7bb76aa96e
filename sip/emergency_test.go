package sip

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/sip/internal/message"
)

var (
	emergencyCalls = flag.Uint64("emergencies", 1000, "calls in the emergency simulation")
	tracedCall     = flag.Int64("traced", -1, "make only this one of them, and log its messages")
)

const (
	// answerBound is the longest that an emergency call may go unanswered once
	// some proxy would carry it, and the faults have stopped changing.
	answerBound = 2 * time.Minute
	// silenceBound is the longest that its caller may hear nothing.
	silenceBound = 3500 * time.Millisecond
	// inviteRate bounds the new INVITEs to a proxy in any ten seconds.
	inviteRate = 12
)

// TestEmergencyCallsGetThrough makes calls with the shipped agent while its
// proxies, DNS, link and address fail at random, before the call and during it.
// Each call has a seed of its own, which a failure names.
func TestEmergencyCallsGetThrough(t *testing.T) {
	times := make([]time.Duration, 0, *emergencyCalls)
	for n := range *emergencyCalls {
		if *tracedCall >= 0 && n != uint64(*tracedCall) {
			continue
		}
		withRig(t, func(r *rig) {
			if times = append(times, newDisaster(r, *simulationSeed<<32+n).run()); r.t.Failed() {
				r.t.Logf("to see it: -seed %d -emergencies %d -traced %d", *simulationSeed, n+1, n)
			}
		})
	}
	slices.Sort(times)
	at := func(perMille int) time.Duration {
		return times[(len(times)-1)*perMille/1000].Round(100 * time.Millisecond)
	}
	if at(900) < 5*time.Second {
		t.Error("the faults are not biting")
	}
	t.Logf("%d calls, all answered: median %v, 90%% %v, 99%% %v, 99.9%% %v, longest %v", len(times), at(500), at(900), at(990), at(999), at(1000))
}

// A disaster is the life of one call.
type disaster struct {
	*rig
	random    *rand.Rand
	exchanges []*exchange
	listed    []*exchange // in DNS, or the configuration
	byDNS     bool

	answered chan struct{}
	ringback atomic.Bool
}

func newDisaster(r *rig, seed uint64) *disaster {
	d := &disaster{rig: r, random: rand.New(rand.NewPCG(seed, 1)), answered: make(chan struct{})}
	for _, p := range []*proxy{r.primary, r.secondary, r.newProxy("192.0.2.12")} {
		d.exchanges = append(d.exchanges, newExchange(p, d.random.Uint64()))
	}
	r.config.Dialect = Dialect(d.random.IntN(len(dialects)))
	r.config.Proxies = nil
	if d.byDNS = d.random.IntN(2) == 0; d.byDNS {
		d.list()
	} else {
		d.listed = d.exchanges[:1+d.random.IntN(3)]
		for _, e := range d.listed {
			r.config.Proxies = append(r.config.Proxies, e.address.String())
		}
	}
	r.onEvent = func(e Event) {
		switch e := e.(type) {
		case Progress:
			d.ringback.Store(e.Ringback)
		case Answered:
			close(d.answered)
		case Ended:
			r.t.Errorf("the call ended: %v %d", e.Cause, e.Status)
		}
	}
	return d
}

// run returns how long the answer took, from the dialling or the last change.
func (d *disaster) run() time.Duration {
	d.loseDatagrams()
	for range d.random.IntN(4) {
		d.strike()
	}
	d.start()
	if *tracedCall >= 0 {
		d.do(func() { d.agent.TapSignalling(d.trace) })
	}
	for range d.random.IntN(3) {
		d.wait(d.upTo(time.Minute))
		d.strike()
	}

	call, dialled := d.dial(Target{Digits: "999", Emergency: true}), time.Now()
	silence := time.AfterFunc(silenceBound, func() {
		if !d.ringback.Load() && !d.isAnswered() {
			d.t.Error("the caller hears nothing")
		}
	})
	defer silence.Stop()
	for range d.random.IntN(3) {
		if d.await(d.upTo(15 * time.Second)) {
			return time.Since(dialled)
		}
		d.strike()
	}
	d.mend()
	mended := time.Now()
	if !d.await(answerBound) {
		d.t.Errorf("not answered %v after the last change", answerBound)
	}
	took := time.Since(mended)
	d.do(call.HangUp)
	return took
}

func (d *disaster) trace(p Packet) {
	first, _, _ := bytes.Cut(p.Data, []byte("\r"))
	d.t.Logf("%s %v > %v %s (%.6s)", time.Now().Format("04:05.0"), p.From, p.To, first, message.PeekCallID(p.Data))
}

func (d *disaster) await(limit time.Duration) (answered bool) {
	select {
	case <-d.answered:
		return true
	case <-time.After(limit):
		return false
	}
}

func (d *disaster) isAnswered() bool {
	select {
	case <-d.answered:
		return true
	default:
		return false
	}
}

func (d *disaster) upTo(limit time.Duration) time.Duration {
	return time.Duration(d.random.Int64N(int64(limit)))
}

// loseDatagrams loses up to 30 % in half the calls, but no more than two in a
// row on one way, since no bound could hold against any run.
func (d *disaster) loseDatagrams() {
	share, random := max(0, d.random.Float64()*0.6-0.3), rand.New(rand.NewPCG(d.random.Uint64(), 0))
	runs := map[[2]netip.AddrPort]int{}
	d.network.Filter(func(p vnet.Packet) bool {
		way := [2]netip.AddrPort{p.From, p.To}
		if runs[way]++; runs[way] > 2 || random.Float64() >= share {
			runs[way] = 0
		}
		return runs[way] == 0
	})
}

func (d *disaster) strike() {
	switch kind := d.random.IntN(12); {
	case kind == 0:
		d.host.SetLink(false)
	case kind == 1:
		d.host.SetLink(true)
		d.host.SetAddresses(netip.AddrFrom4([4]byte{192, 0, 2, byte(101 + d.random.IntN(50))}))
	case kind == 2 && d.byDNS:
		d.network.SetDNS([]vnet.DNSState{vnet.DNSFailing, vnet.DNSSilent}[d.random.IntN(2)])
	case kind == 3 && d.byDNS:
		d.list()
	default:
		for _, e := range d.exchanges {
			if d.random.IntN(3) > 0 {
				e.become(manner(d.random.IntN(int(manners))))
			}
		}
	}
}

// list puts some of the proxies in DNS, in some order.
func (d *disaster) list() {
	d.listed = nil
	var records []net.SRV
	for _, i := range d.random.Perm(len(d.exchanges))[:1+d.random.IntN(3)] {
		e, name := d.exchanges[i], fmt.Sprint("proxy", i, ".", testDomain)
		d.network.SetName(name, e.address.Addr())
		d.listed, records = append(d.listed, e), append(records, net.SRV{Target: name, Port: 5060, Priority: uint16(len(records))})
	}
	d.network.SetSRV("_sip._udp."+testDomain, records...)
}

// mend does the least that lets one proxy carry the call. DNS stays broken if
// the line knows that proxy already.
func (d *disaster) mend() {
	d.host.SetLink(true)
	hope := d.listed[d.random.IntN(len(d.listed))]
	if i := slices.IndexFunc(d.listed, (*exchange).wouldCarry); i >= 0 {
		hope = d.listed[i]
	} else {
		hope.become(manner(d.random.IntN(int(refuses))))
	}
	if *tracedCall >= 0 {
		d.t.Logf("%s %v would now carry it, in manner %d", time.Now().Format("04:05.0"), hope.address, hope.manner)
	}
	if !slices.ContainsFunc(d.status().Proxies, func(p ProxyStatus) bool { return p.Address == hope.address }) {
		d.network.SetDNS(vnet.DNSWorking)
	}
}
