package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/provider"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/internal/lab/web"
)

// boxFile was written for a box: its first line is a chip, and it has a watchdog.
const boxFile = `
box.watchdog = "WATCHDOG"
console.socket = ""
sip = {domain = "ngat.example.net", proxies = ["192.0.2.10"]}

[[line]]
user = "+441632960001"
password = "open sesame 1"
driver = "ag1171"
device = "/dev/gpiochip99"
ag1171 = {sound = "hw:99,0", rm_pin = 1, fr_pin = 2, shk_pin = 3}

[[line]]
user = "+441632960002"
password = "open sesame 2"
driver = "sim"
device = "/run/ngata/line2.sock"
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func saved(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// ask makes a request, and gives up on one that streams.
func ask(t *testing.T, site http.Handler, method, path string) string {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	response := httptest.NewRecorder()
	site.ServeHTTP(response, httptest.NewRequestWithContext(ctx, method, "http://127.0.0.1:8033"+path, http.NoBody))
	return response.Body.String()
}

func TestABoxsFileOnALaptop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		defer time.Sleep(time.Minute)
		world, proxy := vnet.New(1), netip.MustParseAddrPort("192.0.2.10:5060")
		network := provider.New(world.Host(proxy.Addr().String()), nil, proxy.Addr())
		defer network.Close()
		network.Lock()
		network.Registrar.Accounts = []provider.Account{lab.Account(1), lab.Account(2)}
		_, err := network.AddProxy("primary", proxy)
		network.Unlock()
		must(t, err)
		bound := func(line int) bool {
			network.Lock()
			defer network.Unlock()
			binding, _ := network.Registrar.Binding(lab.Account(line).User)
			return time.Now().Before(binding.Until)
		}

		laptop, watchdog := world.Host("192.0.2.100"), saved(t, "")
		softphone, err := laptop.ListenSignalling(host.Binding{Address: netip.MustParseAddrPort("0.0.0.0:5060")})
		must(t, err)
		defer softphone.Close()
		own, err := live.Open(laptop, saved(t, strings.Replace(boxFile, "WATCHDOG", watchdog, 1)), io.Discard)
		must(t, err)
		site := web.OwnHandler(own)
		time.Sleep(time.Minute)
		if bound(1) || !bound(2) {
			t.Errorf("only line 2 should be registered, but line 1 is %t and line 2 is %t", bound(1), bound(2))
		}

		all := ask(t, site, "POST", "/line/2/hook")
		time.Sleep(time.Second)
		for _, path := range []string{"/line/1/hook", "/line/2/leave-message", "/provider/hang-up", "/diagnose"} {
			all += ask(t, site, "POST", path)
		}
		all += ask(t, site, "GET", "/events")
		for _, want := range []string{
			`no line "1"`, "(?s)leave out -config.*leave out -config", `"check":"credentials","verdict":"ok"`, "Line 1 is switched off", "port 5060",
			`"plain":"hears dial tone"`, `"sent","who":"192.0.2.10:5060","text":"REGISTER \+441632960002"`, `"received".*"401 Unauthorized"`, `response=\\"\*{32}`,
		} {
			if !regexp.MustCompile(want).MatchString(all) {
				t.Errorf("the page was never told %s", want)
			}
		}
		if secret := regexp.MustCompile(`sesame|response=\\"[0-9a-f]`).FindString(all); secret != "" {
			t.Errorf("the page was told %s", secret)
		}
		if n := strings.Count(all, `"text":"REGISTER`); n != 2 {
			t.Errorf("the ladder has %d REGISTERs, want one before the challenge and one after", n)
		}

		own.Close()
		if fed, _ := os.ReadFile(watchdog); bound(2) || len(fed) > 0 {
			t.Errorf("at the end line 2 is registered: %t; the watchdog was fed %q", bound(2), fed)
		}
	})
}

func TestAFileThatCannotServeSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		boxFile[:strings.LastIndex(boxFile, "[[line]]")]: `give one driver = "sim"`,
		boxFile + "username = 'pat'":                     "file:18: line.2.username",
	} {
		if _, err := live.Open(vnet.New(1).Host("192.0.2.100"), saved(t, text), io.Discard); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheReadmesFileServes(t *testing.T) {
	readme, err := os.ReadFile("../../../README.md")
	must(t, err)
	file := regexp.MustCompile("(?s)```toml\n(.*?)```").FindSubmatch(readme)[1]
	own, err := live.Open(vnet.New(1).Host("192.0.2.100"), saved(t, string(file)), io.Discard)
	must(t, err)
	if _, err := os.Stat(own.Console); err != nil || strings.HasPrefix(own.Console, "/run/ngata") {
		t.Errorf("the console is at %s: %v", own.Console, err)
	}
	own.Close()
	if _, err := os.Stat(filepath.Dir(own.Console)); err == nil {
		t.Error("the console's folder was left behind")
	}
}

func TestEachLegHasALifelineUntilItEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, err := live.Start(vnet.New(1).Host(live.Loopback.String()), 2)
		must(t, err)
		defer time.Sleep(time.Minute)
		defer b.Close()
		site := web.Handler(b)
		for _, path := range []string{"1/hook", "1/dial?keys=01632960002", "2/hook", "1/hook", "2/hook", "2/call?number=999"} {
			time.Sleep(3 * time.Second)
			ask(t, site, "POST", "/line/"+path)
		}
		var rungs []struct {
			Text, Detail, Leg, Caption string
			Routine                    bool
			Lanes                      []int
		}
		must(t, json.Unmarshal([]byte(regexp.MustCompile(`event: rungs\ndata: (.*)`).FindStringSubmatch(ask(t, site, "GET", "/events"))[1]), &rungs))
		var got []string
		for _, r := range rungs {
			if r.Caption != "" || r.Text == "200 OK (BYE)" || r.Detail != "" && r.Leg == "" && !r.Routine {
				got = append(got, fmt.Sprint(r.Leg, r.Lanes[:2], r.Caption))
			}
		}
		const want = "A[1 0]Hall calls 01632960002, B[1 2]+441632960001 calls Kitchen, A[0 2], B[0 0], C[2 0]999 calls Kitchen"
		if got := strings.Join(got, ", "); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	})
}
