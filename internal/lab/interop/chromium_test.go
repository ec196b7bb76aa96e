//go:build interop

package interop

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"time"
)

// A chromium is a tab of headless Chromium, driven by the DevTools
// protocol over a pair of pipes.
type chromium struct {
	*Rig
	commands, replies *os.File
	reader            *bufio.Reader
	session           string
	lastID            int
}

type object = map[string]any

func startChromium(r *Rig, flags ...string) *chromium {
	flags = append(flags, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--remote-debugging-pipe", "--user-data-dir="+r.Path("chromium"))
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // it will not start as root otherwise
	}
	theirCommands, commands, err := os.Pipe()
	r.Check(err)
	replies, theirReplies, err := os.Pipe()
	r.Check(err)
	cmd := r.command("chromium", flags)
	cmd.ExtraFiles, cmd.Env = []*os.File{theirCommands, theirReplies}, append(os.Environ(), "HOME="+r.Path(""), "TMPDIR="+r.Path(""))
	r.Check(cmd.Start())
	theirCommands.Close()
	theirReplies.Close()
	r.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})

	c := &chromium{Rig: r, commands: commands, replies: replies, reader: bufio.NewReader(replies)}
	c.openTab()
	return c
}

// openTab opens an empty tab, to which commands go from now on.
func (c *chromium) openTab() {
	var opened struct{ TargetID, SessionID string }
	c.session = ""
	c.call("Target.createTarget", object{"url": "about:blank"}, &opened)
	c.call("Target.attachToTarget", object{"targetId": opened.TargetID, "flatten": true}, &opened)
	c.session = opened.SessionID
	c.call("Runtime.enable", nil, nil)
	c.call("Emulation.setFocusEmulationEnabled", object{"enabled": true}, nil)
}

// call sends a command and waits for its result. An exception on the page
// meanwhile fails the test.
func (c *chromium) call(method string, params object, result any) {
	c.Helper()
	c.lastID++
	command, err := json.Marshal(struct {
		ID      int    `json:"id"`
		Method  string `json:"method"`
		Params  object `json:"params,omitempty"`
		Session string `json:"sessionId,omitempty"`
	}{c.lastID, method, params, c.session})
	c.Check(err)
	_, err = c.commands.Write(append(command, 0))
	c.Check(err)
	c.Check(c.replies.SetReadDeadline(time.Now().Add(4 * c.Patience)))
	for {
		text, err := c.reader.ReadBytes(0)
		c.Check(err)
		var reply struct {
			ID            int
			Method        string
			Result, Error json.RawMessage
		}
		c.Check(json.Unmarshal(text[:len(text)-1], &reply))
		if reply.Method == "Runtime.exceptionThrown" || reply.Error != nil {
			c.Fatalf("during %s: %s", method, text)
		}
		if reply.ID == c.lastID {
			if result != nil {
				c.Check(json.Unmarshal(reply.Result, result))
			}
			return
		}
	}
}

// evaluate returns an expression's value as text.
func (c *chromium) evaluate(format string, args ...any) string {
	c.Helper()
	var reply struct {
		Result struct{ Value, Description string }
	}
	c.call("Runtime.evaluate", object{"expression": "String(" + fmt.Sprintf(format, args...) + ")"}, &reply)
	return reply.Result.Value + reply.Result.Description
}

// holds waits for an expression to be true.
func (c *chromium) holds(expression string) {
	c.Helper()
	c.Until(func() error {
		if value := c.evaluate("%s", expression); value != "true" {
			return fmt.Errorf("%s is %s", expression, value)
		}
		return nil
	})
}

// shows waits for an element's text to match a pattern, and returns the match.
func (c *chromium) shows(selector, pattern string) (match string) {
	c.Helper()
	c.Until(func() error {
		text := c.evaluate("document.querySelector(%q)?.textContent", selector)
		if match = regexp.MustCompile(pattern).FindString(text); match == "" {
			return fmt.Errorf("%s shows %q, not %q; the ladder ends:\n%s", selector, text[max(len(text)-200, 0):], pattern,
				c.evaluate(`[...document.querySelectorAll("#rungs li")].slice(-40).map(li => li.textContent).join("\n")`))
		}
		return nil
	})
	return match
}

// click clicks the middle of an element with the mouse, so it must not be covered.
func (c *chromium) click(selector string) {
	c.Helper()
	c.holds(fmt.Sprintf("document.querySelector(%q)?.disabled === false", selector))
	var box struct{ X, Y, Width, Height float64 }
	c.Check(json.Unmarshal([]byte(c.evaluate(
		`(e => (e.scrollIntoView({block: "nearest"}), JSON.stringify(e.getBoundingClientRect())))(document.querySelector(%q))`, selector)), &box))
	for _, event := range []string{"mousePressed", "mouseReleased"} {
		c.call("Input.dispatchMouseEvent", object{"type": event, "x": box.X + box.Width/2, "y": box.Y + box.Height/2, "button": "left", "clickCount": 1}, nil)
	}
}

func (c *chromium) press(key string) {
	c.call("Input.dispatchKeyEvent", object{"type": "keyDown", "key": key}, nil)
	c.call("Input.dispatchKeyEvent", object{"type": "keyUp", "key": key}, nil)
}

func (c *chromium) typeKeys(keys string) {
	for _, key := range keys {
		c.press(string(key))
	}
}

// choose sets the value of a field or a list, and leaves the focus there as a person would.
func (c *chromium) choose(selector, value string) {
	c.holds(fmt.Sprintf(`(e => (e.focus(), e.value = %q, e.dispatchEvent(new Event("change"))))(document.querySelector(%q))`, value, selector))
}

func (c *chromium) resize(width, height int) {
	c.call("Emulation.setDeviceMetricsOverride", object{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false}, nil)
}

// screenshot leaves a picture in build/ for people to look at.
func (c *chromium) screenshot(name string) {
	var picture struct{ Data []byte }
	c.call("Page.captureScreenshot", nil, &picture)
	c.Check(os.WriteFile(filepath.Join(Root("build"), name+".png"), picture.Data, 0o644))
}
