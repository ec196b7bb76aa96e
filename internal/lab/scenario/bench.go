package scenario

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/authority"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/provider"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/slic"
)

// A plan is the bench's addresses, from those kept for documentation (RFC
// 5737, RFC 3849).
type plan struct {
	adapter, gateway string
	proxies          []string // in the order of proxyNames
	media            []string
}

var (
	proxyNames = []string{"primary", "secondary", "tertiary", "stranger"}

	ipv4 = plan{"192.0.2.100", "192.0.2.1", []string{"192.0.2.10", "192.0.2.11", "192.0.2.12", "203.0.113.66"}, []string{"198.51.100.1", "198.51.100.2"}}
	ipv6 = plan{"2001:db8::100", "2001:db8::1", []string{"2001:db8::10", "2001:db8::11", "2001:db8::12", "2001:db8:66::66"}, []string{"2001:db8:1::1", "2001:db8:1::2"}}
)

const (
	sipPort = 5060
	// With no delay at all, an adapter that argued for ever would stop virtual time.
	latency = time.Millisecond
)

// A bench is everything around the adapter in one case.
type bench struct {
	port   lab.Port
	lines  int
	seed   uint64
	clock  time.Time
	plan   plan
	config [][2]string // keys and values

	ladder      *ladder.Ladder
	network     *vnet.Network
	host, far   *vnet.Host // the adapter's and the provider's
	impairments map[string]*vnet.Impairment
	marks       map[string]*atomic.Uint64 // a bit for each DSCP seen from the adapter
	provider    *provider.Network
	phones      []*telephone.Telephone
	settings    lab.Settings
	adapter     *lab.Adapter
	stopped     chan struct{} // made when it is told to stop

	certificates map[string]authority.Authority // by proxy, where they are not the usual
	caFile       string
}

func newBench(o Options) bench {
	return bench{
		port: o.Port, lines: 1, seed: 1, plan: ipv4, ladder: new(ladder.Ladder),
		clock:        time.Date(2027, time.March, 15, 14, 30, 0, 0, time.UTC),
		certificates: map[string]authority.Authority{},
		impairments:  map[string]*vnet.Impairment{"SIP": {Delay: latency}, "RTP": {}},
		marks:        map[string]*atomic.Uint64{"SIP": {}, "RTP": {}},
	}
}

// assemble builds everything but the adapter, and takes the provider's lock.
func (r *run) assemble() {
	time.Sleep(time.Until(r.clock))
	r.network = vnet.New(r.seed)
	r.host = r.network.Host(r.plan.adapter)
	r.host.SetGateway(netip.MustParseAddr(r.plan.gateway))
	r.impair()
	r.watchMarks()

	r.far = r.network.Host(slices.Concat(r.plan.proxies, r.plan.media)...)
	r.provider = provider.New(r.far, r.ladder, netip.MustParseAddr(r.plan.media[0]), netip.MustParseAddr(r.plan.media[1]))
	r.provider.Lock()
	r.provider.Country = r.country()
	for i, name := range proxyNames {
		p, err := r.provider.AddProxy(name, netip.AddrPortFrom(netip.MustParseAddr(r.plan.proxies[i]), r.proxyPort()))
		r.check(err)
		r.listen(p)
		r.network.SetName(name+"."+provider.Domain, p.Address.Addr())
	}
	r.setSRV(srv("primary", 10, 0), srv("secondary", 20, 0))

	for line := 1; line <= r.lines; line++ {
		r.provider.Registrar.Accounts = append(r.provider.Registrar.Accounts, lab.Account(line))
		r.phones = append(r.phones, telephone.New(lab.PhoneName(line), r.ladder))
		r.phones[line-1].SetCountry(r.country())
	}
	r.settings = lab.NewSettings(r.lines, r.provider.Proxies[:2]...)
	r.trustRoot()
}

func (b *bench) country() *ear.Country {
	if slices.Contains(b.config, [2]string{"profile", `"1tr126"`}) {
		return ear.Germany
	}
	return ear.Britain
}

func (r *run) listen(p *provider.Proxy) {
	listener, err := r.far.ListenTCP(host.Binding{Address: p.Address})
	r.check(err)
	p.Serve(r.secure(listener, p.Name))
}

func (b *bench) setSRV(records ...net.SRV) {
	if b.usesTLS() {
		for i := range records {
			records[i].Port = tlsPort
		}
		b.network.SetSRV("_sips._tcp."+provider.Domain, records...)
		return
	}
	b.network.SetSRV("_sip._udp."+provider.Domain, records...)
	b.network.SetSRV("_sip._tcp."+provider.Domain, records...)
}

func srv(proxy string, priority, weight int) net.SRV {
	return net.SRV{Target: proxy + "." + provider.Domain, Port: sipPort, Priority: uint16(priority), Weight: uint16(weight)}
}

func (b *bench) impair() { b.network.Impair(*b.impairments["SIP"], *b.impairments["RTP"]) }

func (b *bench) watchMarks() {
	adapter, signalling, media := netip.MustParseAddr(b.plan.adapter), b.marks["SIP"], b.marks["RTP"]
	b.network.Filter(func(p vnet.Packet) bool {
		switch {
		case p.From.Addr() != adapter:
		case p.Media:
			media.Or(1 << p.DSCP)
		default:
			signalling.Or(1 << p.DSCP)
		}
		return true
	})
}

func (r *run) startAdapter() {
	if r.adapter != nil && !r.hasStopped() {
		r.failf("the adapter is running already")
	}
	if r.adapter == nil { // a later start keeps what has been edited
		for _, c := range r.config {
			r.settings.Set(c[0], r.resolve(c[1]))
		}
	}
	port := r.port
	if port == nil {
		echoLoss, _ := strconv.ParseFloat(r.settings["line.1.sim.echo_loss"], 64)
		if port = lab.SimulatedPort(echoLoss); r.country() == ear.Germany {
			port = lab.Metered(port)
		}
	}
	var err error
	r.unlocked(func() { r.adapter, err = lab.Start(r.settings, r.host, port, r.phones, r.ladder) })
	r.stopped = nil
	r.check(err)
}

func (r *run) awaitRegistrations() {
	registrar := &r.provider.Registrar
	if !r.until(time.Now().Add(time.Minute), onMessage, func() bool { return registrar.Latest.Proxy != nil }) {
		r.failf("nothing registered; if nothing should, begin with \"adapter starts\"")
	}
	r.until(time.Now().Add(patience), onMessage, func() bool { // lines in a group have no bindings of their own
		return !slices.ContainsFunc(registrar.Accounts, func(a provider.Account) bool {
			_, bound := registrar.Binding(a.User)
			return !bound
		})
	})
	r.sleep(10 * latency)
	for _, t := range r.phones { // a real chip takes time to start
		if !r.until(time.Now().Add(10*time.Second), polling, func() bool { return t.State().Feed != slic.FeedNone }) {
			r.failf("%s has no feed", t.Name())
		}
	}
	r.forgetThePast()
}

// stopAdapter returns at once, so that steps can answer its last requests.
func (b *bench) stopAdapter() {
	if b.adapter != nil && b.stopped == nil {
		adapter, stopped := b.adapter, make(chan struct{})
		b.stopped = stopped
		go func() {
			adapter.Stop()
			close(stopped)
		}()
	}
}

func (b *bench) hasStopped() bool {
	select {
	case <-b.stopped:
		return true
	default:
		return false
	}
}

// dismantle stops everything, and reports what the adapter left behind.
func (r *run) dismantle() (err error) {
	if r.provider == nil {
		return nil
	}
	if r.adapter != nil {
		r.provider.Lock()
		for _, e := range r.ends {
			if e.party != nil {
				e.party.Obliging = true
			}
		}
		r.provider.Unlock()
		r.stopAdapter()
		select {
		case <-r.stopped:
		case <-time.After(5 * time.Second):
			panic(fmt.Sprintf("%s: the adapter does not stop:\n%s", r.step.where, leftGoroutines()))
		}
	}
	r.provider.Close()
	_ = os.Remove(r.caFile) // there may be none
	time.Sleep(time.Hour)   // a goroutine that outlasts this makes the bubble panic
	if n := r.host.OpenSockets(); n > 0 {
		err = r.step.errorf("the adapter has stopped, and left %d sockets open", n)
	}
	return err
}

// lineNumber reads "phone", "phone2", "line" or "line2". Nothing means line 1.
func (r *run) lineNumber(name string) int {
	line := 1
	if digits := strings.TrimLeft(name, "phoneli"); digits != "" {
		line = r.number(digits)
	}
	if line < 1 || line > r.lines {
		r.failf("there is no %s; add \"lines %d\"", name, line)
	}
	return line
}

func (r *run) phone(name string) *telephone.Telephone { return r.phones[r.lineNumber(name)-1] }

func (r *run) account(line string) *provider.Account {
	return &r.provider.Registrar.Accounts[r.lineNumber(line)-1]
}

// proxies returns the named proxy, or all of them for "network".
func (r *run) proxies(name string) []*provider.Proxy {
	if p := r.provider.Proxy(name); p != nil {
		return []*provider.Proxy{p}
	}
	return r.provider.Proxies
}
