// Package live is a bench that looks after itself, for people to play with:
// the adapter, a telephone on each line, and a provider whose exchange
// connects their calls; or the same telephones on somebody's own provider. It may
// import the rest of the bench.
package live

import (
	"context"
	"net/netip"
	"strconv"
	"sync"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/provider"
)

// Loopback is the only address that a live bench uses.
var Loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// Rooms are where the telephones stand, and the names that they call under.
var Rooms = []string{"Hall", "Kitchen", "Study"}

// A Bench is safe for concurrent use. Lines count from 1.
type Bench struct {
	House

	network *provider.Network // its lock guards the rest
	lines   []*subscription
	calls   []*call
	refusal int // the status that the next call will get, if any
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start starts a bench with one line for each of the first few [Rooms].
func Start(h host.Host, lines int) (*Bench, error) {
	b := &Bench{House: newHouse()}
	b.network = provider.New(h, b.Ladder, Loopback)
	err := b.provide(lines)
	if err == nil {
		b.adapter, err = lab.Start(b.settings(), h, lab.SimulatedPort(0), b.Phones, b.Ladder)
	}
	if err != nil {
		b.network.Close()
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	b.stop = stop
	b.running.Go(func() { b.switchCalls(ctx) })
	return b, nil
}

func (b *Bench) provide(lines int) error {
	b.network.Lock()
	defer b.network.Unlock()
	for line := 1; line <= lines; line++ {
		b.plugIn(Socket{Line: line, Room: Rooms[line-1], Number: Number(line)})
		b.lines = append(b.lines, newSubscription(line))
		b.network.Registrar.Accounts = append(b.network.Registrar.Accounts, lab.Account(line))
	}
	b.network.Registrar.OnBound = b.bound
	for _, name := range []string{"primary", "secondary"} {
		if _, err := b.network.AddProxy(name, netip.AddrPortFrom(Loopback, 0)); err != nil {
			return err
		}
	}
	return nil
}

func (b *Bench) settings() lab.Settings {
	s := lab.NewSettings(len(b.Phones), b.network.Proxies...)
	s.Set("sip.listen", strconv.Quote(netip.AddrPortFrom(Loopback, 0).String()))
	s.Set("sip.t1", `"125ms"`) // so that a dead proxy is noticed in 8 s, not 32
	s.Set("sip.expires", `"10m"`)
	s.Set("media.ports", `"28000-28199"`)
	s.Set("line.message_lamp", "true")
	return s
}

// Close stops the adapter, and then the provider.
func (b *Bench) Close() {
	b.adapter.Stop()
	b.stop()
	b.running.Wait()
	b.network.Close()
}

// Number returns a line's number as it is dialled.
func Number(line int) string { return national(lab.Account(line).User) }
