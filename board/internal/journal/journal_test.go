package journal

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

var us, proxy = netip.MustParseAddrPort("192.0.2.1:5060"), netip.MustParseAddrPort("192.0.2.10:5060")

const digest = "6629fae49393a05397450978507c4ef1"

// logged returns the log that a function leaves.
func logged(t *testing.T, f func(*Journal, *slog.Logger)) string {
	var out strings.Builder
	synctest.Test(t, func(*testing.T) {
		j := New(&out)
		f(j, j.Logger())
		j.Close()
	})
	return out.String()
}

func TestRecordsAreOneCleanLine(t *testing.T) {
	got := logged(t, func(_ *Journal, log *slog.Logger) {
		log.With("line", 2).WithGroup("call").Warn("odd caller", "name", "Zoë\x1b[2J\nlevel=ERROR", "password", "hunter2",
			"error", errors.New(`bad response="`+digest+`"`))
	})
	want := ` level=WARN msg="odd caller" line=2 call.name="Zo\u00eb\x1b[2J\nlevel=ERROR" call.password=******** ` +
		`call.error="bad response=\"********************************\""` + "\n"
	if !strings.HasPrefix(got, "time=") || !strings.HasSuffix(got, want) {
		t.Errorf("got  %swant ...%s", got, want)
	}
}

func TestTheLevelLimitsTheLogButNotTheEvents(t *testing.T) {
	got := logged(t, func(j *Journal, log *slog.Logger) {
		j.SetLevel(slog.LevelWarn)
		log.Info("registered")
		log.Debug("unseen")
		j.SetLevel(slog.LevelDebug)
		log.Debug("detail")
		if events := j.Recent(Event); len(events) != 1 || events[0].Text() != "registered" {
			t.Errorf("kept %v", events)
		}
	})
	if strings.Count(got, "\n") != 1 || !strings.Contains(got, "msg=detail") {
		t.Error(got)
	}
}

func TestAFloodIsCountedAndHidesNothingElse(t *testing.T) {
	got := logged(t, func(j *Journal, log *slog.Logger) {
		for range 1000 {
			log.Warn("flood")
		}
		log.Warn("rare")
		time.Sleep(interval)
		log.Warn("flood")
		if j.Unlogged() != 1000-burst {
			t.Errorf("%d are counted as left out", j.Unlogged())
		}
	})
	if strings.Count(got, "flood") != burst+1 || !strings.Contains(got, "rare") || !strings.HasSuffix(got, " similar_left_out=970\n") {
		t.Error(got)
	}
}

func TestStalledReadersHoldUpNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer r.Close()
		j := New(w)
		watcher := j.Watch(Message)
		j.Trace(true)
		j.Note(1, "off-hook")
		for i := range 1000 {
			j.Datagram(false, proxy, us, fmt.Appendf(nil, "OPTIONS %d %500s", i, ""))
		}
		j.Close()

		kept := j.Recent(Hook, Message)
		if len(kept) > messageBudget/500 || kept[0].Text() != "off-hook" || !strings.HasPrefix(kept[len(kept)-1].Text(), "OPTIONS 999") {
			t.Errorf("kept %d entries, from %q", len(kept), kept[0].Text())
		}
		if missed := watcher.missed.Load(); missed != 1000-watchQueue || j.Unlogged() == 0 {
			t.Errorf("the watcher missed %d and the log %d", missed, j.Unlogged())
		}
	})
}

func TestMessagesAreShownAsText(t *testing.T) {
	got := logged(t, func(j *Journal, _ *slog.Logger) {
		j.Trace(true)
		j.Datagram(true, us, proxy, []byte("\r\n\r\n"))
		j.Datagram(true, us, proxy, []byte("REGISTER sip:a SIP/2.0\r\nAuthorization: Digest Response =\r\n \""+digest+"\"\r\nX: \a\r\xff\r\n\r\n"))
	})
	want := ` sent to 192.0.2.10:5060
  | REGISTER sip:a SIP/2.0
  | Authorization: Digest Response =
  |  "********************************"
  | X: \a\r\xff
`
	if !strings.HasSuffix(got, want) || strings.Count(got, "sent to") != 1 {
		t.Errorf("got\n%s", got)
	}
}
