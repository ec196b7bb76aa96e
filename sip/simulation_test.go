package sip

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/sip/internal/message"
)

var (
	simulatedDays  = flag.Int("days", 1000, "virtual days of the registration simulation")
	simulationSeed = flag.Uint64("seed", 1, "seed of the registration simulation")
)

// recoveryBound is the longest that a line may stay unregistered while a proxy
// is healthy: its longest wait period, the random spread, and one whole turn
// at the other proxy, of five slow errors with four pauses between them.
const recoveryBound = 30*time.Minute + 30*time.Second + 9*32*time.Second

// TestYearsOfRegistration runs the shipped agent against two proxies that fail
// at random, and judges it from the datagrams at its socket.
func TestYearsOfRegistration(t *testing.T) {
	withRig(t, func(r *rig) {
		random := rand.New(rand.NewPCG(*simulationSeed, 0))
		j := &judge{t: r.t, proxies: map[netip.AddrPort]*dossier{}}
		r.onEvent = j.event
		r.start()
		r.do(func() { r.agent.TapSignalling(j.packet) })

		for end := time.Now().AddDate(0, 0, *simulatedDays); time.Now().Before(end) && !r.t.Failed(); {
			// Trouble for up to two hours: from each proxy or not, and on the way there.
			healthy := false
			for _, p := range []*proxy{r.primary, r.secondary} {
				behaviour := grant
				if random.IntN(3) > 0 {
					behaviour = randomFault(rand.New(rand.NewPCG(random.Uint64(), 0)))
				} else {
					healthy = true
				}
				p.set(func() { p.onRegister = behaviour })
			}
			if random.IntN(3) == 0 {
				healthy = false
				r.network.Impair(vnet.Impairment{Loss: random.Float64() * 0.8, Duplication: 0.2, Jitter: 3 * time.Second}, vnet.Impairment{})
			}
			r.loop.Do(func() { j.setHealthy(healthy) })
			time.Sleep(time.Duration(random.Int64N(int64(2 * time.Hour))))

			// Then calm for up to a day.
			r.network.Impair(vnet.Impairment{}, vnet.Impairment{})
			for _, p := range []*proxy{r.primary, r.secondary} {
				p.set(func() { p.onRegister = grant })
			}
			r.loop.Do(func() { j.setHealthy(true) })
			time.Sleep(time.Duration(random.Int64N(int64(24 * time.Hour))))
		}
		r.loop.Do(j.sumUp)
	})
}

// randomFault returns a way of answering REGISTER badly, or nil for silence.
func randomFault(random *rand.Rand) func(*message.Message) *message.Message {
	statuses := []int{305, 401, 403, 404, 408, 423, 480, 500, 503, 504, 600}
	kind, status := random.IntN(5), statuses[random.IntN(len(statuses))]
	if kind < 2 {
		return nil
	}
	return func(m *message.Message) *message.Message {
		switch kind {
		case 2:
			return m.Response(status, "a")
		case 3:
			return m.Response(503, "a").Add("Retry-After", []string{"0", "5", "32", "33", "900"}[random.IntN(5)])
		}
		if random.IntN(4) == 0 {
			return m.Response(200, "a").Add("Expires", "120")
		}
		return m.Response(statuses[random.IntN(len(statuses))], "a")
	}
}

// A judge works out ND1033 4.4's wait periods for itself.
type judge struct {
	t       *testing.T
	proxies map[netip.AddrPort]*dossier

	pending      *message.Message // the REGISTER with no final response
	pendingTo    *dossier
	sentAt       time.Time
	boundCallID  string
	boundTo      *dossier
	boundUntil   time.Time
	recent       []time.Time // when the last few were first sent
	registers    int
	quarantines  int
	unregistered bool
	waitingSince time.Time // for registration, with a proxy healthy
	healthy      bool
	recoveries   []time.Duration
}

type dossier struct {
	barredUntil        time.Time
	errors, lastStatus int
	beganOnRefresh     bool
}

func (j *judge) packet(p Packet) {
	if p.Sent && j.pending != nil && bytes.Contains(p.Data, []byte(j.pending.Via.Branch)) {
		return // a retransmission
	}
	m, err := message.Parse(p.Data, p.From)
	if err != nil {
		j.t.Errorf("%v in\n%s", err, p.Data)
		return
	}
	switch {
	case p.Sent:
		j.request(m, p.To)
	case j.pending != nil && m.Via.Branch == j.pending.Via.Branch && time.Since(j.sentAt) < 32*time.Second:
		j.response(m)
	}
}

func (j *judge) request(m *message.Message, to netip.AddrPort) {
	now := time.Now()
	if j.pending != nil {
		waited := min(now.Sub(j.sentAt), 32*time.Second)
		rescue := j.proxies[to] == j.boundTo && j.pendingTo != j.boundTo && j.boundUntil.Sub(now) <= 8*time.Second
		if waited < 32*time.Second && !rescue {
			j.t.Errorf("%v: two REGISTERs at once", now)
		}
		j.bar(j.sentAt.Add(waited + 5*time.Minute))
	}
	if j.proxies[to] == nil {
		j.proxies[to] = &dossier{}
	}
	if left := j.proxies[to].barredUntil.Sub(now); left > 0 {
		j.t.Errorf("%v: %v was tried with %v of its wait period left", now, to, left)
	}
	const window = 12
	if j.recent = append(j.recent, now); len(j.recent) > window {
		if j.recent = j.recent[1:]; now.Sub(j.recent[0]) < 2*time.Second {
			j.t.Errorf("%v: %d REGISTERs in two seconds", now, window)
		}
	}
	j.pending, j.pendingTo, j.sentAt = m, j.proxies[to], now
	j.registers++
}

func (j *judge) response(m *message.Message) {
	d, now := j.pendingTo, time.Now()
	j.pending = nil
	if m.Success() {
		life, _ := m.Seconds("Expires")
		j.boundCallID, j.boundTo, j.boundUntil = m.CallID, d, now.Add(life)
		for _, d := range j.proxies {
			*d = dossier{barredUntil: d.barredUntil}
		}
		return
	}
	if d.errors++; d.errors == 1 {
		d.beganOnRefresh = m.CallID == j.boundCallID
	}
	switch asked, has := m.Seconds("Retry-After"); {
	case m.Status == 403 && d.lastStatus == 403, d.errors == 5 && !has && !d.beganOnRefresh:
		j.bar(now.Add(5 * time.Minute))
	case d.errors == 5 && !has:
		j.bar(now.Add(30 * time.Minute))
	case d.errors == 5, asked > 32*time.Second:
		j.bar(now.Add(asked))
	default:
		d.barredUntil, d.lastStatus = now.Add(asked), m.Status
	}
}

func (j *judge) bar(until time.Time) {
	*j.pendingTo = dossier{barredUntil: until}
	j.quarantines++
}

func (j *judge) event(e Event) {
	if e, ok := e.(Registration); ok {
		j.update(j.healthy, !e.Registered)
	}
}

func (j *judge) setHealthy(healthy bool) { j.update(healthy, j.unregistered) }

func (j *judge) update(healthy, unregistered bool) {
	was, is := j.healthy && j.unregistered, healthy && unregistered
	j.healthy, j.unregistered = healthy, unregistered
	if !was {
		j.waitingSince = time.Now()
		return
	}
	waited := time.Since(j.waitingSince)
	if waited > recoveryBound {
		j.t.Errorf("%v: unregistered for %v with a proxy healthy", time.Now(), waited)
	}
	if !is && healthy {
		j.recoveries = append(j.recoveries, waited)
	}
}

func (j *judge) sumUp() {
	n := len(j.recoveries)
	if n < *simulatedDays/10 || n == 0 {
		j.t.Errorf("only %d recoveries: the faults are not biting", n)
		return
	}
	slices.Sort(j.recoveries)
	at := func(percent int) time.Duration { return j.recoveries[(n-1)*percent/100].Round(time.Second) }
	j.t.Logf("seed %d, %d days: %d REGISTERs, %d quarantines, %d recoveries: median %v, 90th percentile %v, longest %v",
		*simulationSeed, *simulatedDays, j.registers, j.quarantines, n, at(50), at(90), at(100))
}
