package board_test

import (
	"context"
	"errors"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/provider"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/sim"
)

// A house is an adapter with a vendor's chip, as a field engineer finds it.
type house struct {
	*testing.T
	*board.Adapter
	folder   string
	network  *vnet.Network
	provider *provider.Network
	phone    *telephone.Telephone // on line 1
	wiring   atomic.Pointer[slic.Finding]
	frozen   atomic.Bool // the chip's clock has stopped
	broken   atomic.Bool // it does not answer
	tinkled  atomic.Bool
	log      transcript
}

// A transcript is output that can be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text string
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text += string(p)
	return len(p), nil
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text
}

type vendorChip struct {
	slic.Port
	house *house
}

func (c vendorChip) Read(s *slic.Sense) error {
	for c.house.frozen.Load() {
		time.Sleep(time.Second)
	}
	if c.house.broken.Load() {
		return errors.New("the chip does not answer")
	}
	return c.Port.Read(s)
}

func (c vendorChip) TestLine(ctx context.Context, o slic.TestOptions) ([]slic.Finding, error) {
	if !o.Quiet {
		c.house.tinkled.Store(true)
	}
	select {
	case <-time.After(2 * time.Second):
		return []slic.Finding{*c.house.wiring.Load()}, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (vendorChip) DumpRegisters(context.Context) ([]slic.Register, error) {
	return []slic.Register{{Bank: "direct", Address: 64, Value: 0x11}, {Bank: "indirect", Address: 20, Value: 0x7EF0}}, nil
}

func visit(t *testing.T, lines int, settings lab.Settings) *house {
	network := vnet.New(1)
	network.Impair(vnet.Impairment{Delay: time.Millisecond}, vnet.Impairment{})
	h := &house{T: t, folder: t.TempDir(), network: network, phone: telephone.New("phone", nil)}
	h.wiring.Store(&slic.Finding{Check: slic.CheckRinger, Verdict: slic.Passed, Meaning: "A bell is connected."})
	h.provider = provider.New(network.Host("192.0.2.10"), new(ladder.Ladder), netip.MustParseAddr("192.0.2.10"))
	t.Cleanup(h.provider.Close)

	h.provider.Lock()
	proxy, err := h.provider.AddProxy("primary", netip.MustParseAddrPort("192.0.2.10:5060"))
	for line := range lines {
		h.provider.Registrar.Accounts = append(h.provider.Registrar.Accounts, lab.Account(line+1))
	}
	h.provider.Unlock()
	h.check(err)

	file := lab.NewSettings(lines, proxy)
	file.Set("line.driver", `"vendor"`)
	for key, value := range settings {
		file.Set(key, value)
	}
	h.check(os.WriteFile(h.path("ngata.toml"), []byte(file.String()), 0o600))
	h.Adapter, err = board.Start(h.path("ngata.toml"), board.Options{Log: &h.log, Host: network.Host("192.0.2.100"), Drivers: map[string]board.Driver{
		"vendor": func(_ context.Context, device string) (slic.Port, error) {
			if device != h.phone.Name() {
				return vendorChip{sim.Attach(telephone.New(device, nil), sim.Options{}), h}, nil
			}
			return vendorChip{sim.Attach(h.phone, sim.Options{}), h}, nil
		},
	}})
	h.check(err)
	t.Cleanup(h.Stop)
	return h
}

// inHouse runs a test in virtual time, once the lines have registered.
func inHouse(t *testing.T, lines int, body func(*house)) {
	synctest.Test(t, func(t *testing.T) {
		h := visit(t, lines, nil)
		time.Sleep(time.Second)
		body(h)
	})
}

func (h *house) path(name string) string { return filepath.Join(h.folder, name) }

func (h *house) check(err error) {
	if h.Helper(); err != nil {
		h.Fatal(err)
	}
}

func (h *house) read(name string) string {
	data, err := os.ReadFile(h.path(name))
	h.check(err)
	return string(data)
}

// run returns a command's output, followed by any error.
func (h *house) run(line string) string {
	var out transcript
	if err := h.Command(h.Context(), &out, strings.Fields(line)...); err != nil {
		return out.String() + "error: " + err.Error()
	}
	return out.String()
}

// begin starts a command, and returns a function that interrupts it and gives
// its output.
func (h *house) begin(line string) func() string {
	ctx, interrupt := context.WithCancel(h.Context())
	out, done := new(transcript), make(chan error, 1)
	go func() { done <- h.Command(ctx, out, strings.Fields(line)...) }()
	time.Sleep(100 * time.Millisecond)
	return func() string {
		interrupt()
		if err := <-done; err != nil && !errors.Is(err, context.Canceled) {
			return out.String() + "error: " + err.Error()
		}
		return out.String()
	}
}

// expect matches output, however it is folded.
func (h *house) expect(output, pattern string) {
	if h.Helper(); !regexp.MustCompile(pattern).MatchString(strings.Join(strings.Fields(output), " ")) {
		h.Errorf("want %q in\n%s", pattern, output)
	}
}

// request returns the adapter's latest request of a method, or nil.
func (h *house) request(method string) (latest *provider.Received) {
	h.provider.Lock()
	defer h.provider.Unlock()
	for _, r := range h.provider.Inbox {
		if r.Method == method {
			latest = r
		}
	}
	return latest
}

// respond has the far end answer the latest INVITE, or refuse it.
func (h *house) respond(status int, firstWords ...int16) {
	invite := h.request("INVITE")
	h.provider.Lock()
	defer h.provider.Unlock()
	party := h.provider.Callee("A", invite)
	party.Media.Say(firstWords)
	if party.Obliging = true; status == 200 {
		party.Reply(invite, party.Acceptance(invite))
	} else {
		party.Reply(invite, party.Response(invite, status))
	}
}

// use does something at the telephone, and waits until it is done.
func (h *house) use(action func()) {
	action()
	time.Sleep(h.phone.Busy() + 300*time.Millisecond)
}

func (h *house) dial(keys string) {
	h.use(func() { h.check(h.phone.Dial(keys, telephone.KeyTime, telephone.KeyTime)) })
}

func (h *house) talk() {
	h.use(h.phone.Lift)
	h.dial("01632960101")
	h.respond(200)
	time.Sleep(3 * time.Second)
}
