package scenario

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/ladder"
)

// The adapter, as its operator sees it.
func init() {
	define("adapter starts", action, func(r *run, _ []string) { r.startAdapter() })
	define("adapter is told to stop", action, func(r *run, _ []string) { r.running(); r.stopAdapter() })
	define("adapter stops", expectation, func(r *run, _ []string) {
		w := r.window(patience)
		if !r.until(w.latest, polling, r.hasStopped) {
			r.failf("it is still running")
		}
		r.judge(w, "the stop", time.Now())
	})
	define("edit <word> = [<text>]", action, func(r *run, a []string) {
		r.settings.Set(a[0], a[1])
		r.check(r.running().Write(r.settings))
	})
	define("adapter (reloads|fails to reload)", action, func(r *run, a []string) {
		adapter, err := r.running(), error(nil)
		r.unlocked(func() { err = adapter.Reload() })
		r.judgeOutput("", err, a[0] != "reloads")
	})
	define("console [(refuses)] <text>", action, func(r *run, a []string) {
		adapter, out, err := r.running(), "", error(nil)
		r.sleep(2 * latency) // for what is on its way
		r.unlocked(func() { out, err = adapter.Command(context.Background(), strings.Fields(a[1])...) })
		r.judgeOutput(out, err, a[0] != "")
	})

	define("adapter (logs|never logs) <text>", expectation, func(r *run, a []string) {
		logged := func() bool {
			entries, _ := r.ladder.Since(0)
			return slices.ContainsFunc(entries, func(e ladder.Entry) bool { return e.Kind == ladder.Log && r.compare(e.Text, ":", a[1]) })
		}
		if a[0] == "logs" && !r.until(r.window(patience).latest, polling, logged) || a[0] != "logs" && logged() {
			r.failf("its log says otherwise")
		}
	})
	define("adapter has no media ports open", expectation, func(r *run, _ []string) {
		if !r.until(r.window(patience).latest, polling, func() bool { return r.host.MediaSockets() == 0 }) {
			r.failf("it has %d", r.host.MediaSockets())
		}
	})
	define("adapter marks (SIP|RTP) DSCP <n>", expectation, func(r *run, a []string) {
		if marks := r.marks[a[0]].Load(); marks != 1<<r.number(a[1]) {
			r.failf("the set of marks so far is %#b", marks)
		}
	})
}

func (r *run) running() *lab.Adapter {
	if r.adapter == nil || r.stopped != nil {
		r.failf("the adapter is not running")
	}
	return r.adapter
}

// judgeOutput checks what a command said. Its fields are "output", "words" for
// the same unfolded, and JSON paths such as "lines.0.registered".
func (r *run) judgeOutput(out string, err error, shouldFail bool) {
	if (err != nil) != shouldFail {
		r.failf("its error was: %v\n%s", err, out)
	}
	if err != nil {
		out += err.Error()
	}
	values := map[string]string{"output": out, "body": out, "words": strings.Join(strings.Fields(out), " ")}
	flatten(values, "", json.RawMessage(out))
	r.verify(fieldsOf(values), func() string { return out })
}

func flatten(into map[string]string, path string, value json.RawMessage) {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	switch {
	case json.Unmarshal(value, &object) == nil:
		for key, member := range object {
			flatten(into, path+"."+key, member)
		}
	case json.Unmarshal(value, &array) == nil:
		for i, element := range array {
			flatten(into, fmt.Sprint(path, ".", i), element)
		}
	case path != "":
		into[path[1:]] = strings.Trim(string(value), `"`)
	}
}
