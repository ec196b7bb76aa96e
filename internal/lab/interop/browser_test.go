//go:build interop

package interop

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
)

// The telephones on the page.
const hall, kitchen, study = `.phone[data-line="1"] `, `.phone[data-line="2"] `, `.phone[data-line="3"] `

// TestBenchInABrowser uses ngata-lab serve as a person would, by mouse and
// keyboard, and judges by what the page shows.
func TestBenchInABrowser(t *testing.T) {
	Run(t, func(r *Rig) {
		bench := r.Start("bench", Root("build/ngata-lab"), "serve")
		url := bench.Logs(`http://\S+`)[0]
		c := startChromium(r, r.microphone()...)
		c.resize(1440, 816)
		c.load(url)
		c.shows("#proxies", "Registered: Hall, Kitchen, Study")
		c.shows("#guide", "Lift a handset")
		c.holds(`[...document.querySelectorAll("#rungs li")].every(rung => !rung.offsetParent)`)
		c.atEachWidth("bench-opening")

		for _, part := range []func(*chromium){pageCall, pageCallWaiting, pageThreeWay, pageDial, pageProvider, pageNarrow, pageFailover} {
			part(c)
		}
		pageTabs(c, url)
		pageStopped(c, bench)
	})
}

// microphone returns the flags that give Chromium one, which says a phrase over and over.
func (r *Rig) microphone() []string {
	r.Save("microphone.wav", append(ear.Words(ear.Hello), make([]int16, dsp.Rate)...))
	return []string{"--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream", "--use-file-for-fake-audio-capture=" + r.Path("microphone.wav")}
}

// atEachWidth checks that the first screen has the guide, a telephone and the
// ladder, and that nothing is cut off. It leaves a picture of each.
func (c *chromium) atEachWidth(name string) {
	c.Helper()
	for _, size := range [][2]int{{390, 760}, {1024, 700}, {1440, 816}} {
		c.resize(size[0], size[1])
		c.evaluate("scrollTo(0, 0)")
		c.screenshot(fmt.Sprint(name, "-", size[0]))
		c.holds(`["#guide", ".chosen", "#ladder"].every(part => document.querySelector(part).getBoundingClientRect().bottom <= innerHeight)`)
		c.holds(`[...document.querySelectorAll("html, input, .phone, .number, .functions button")].every(e => e.scrollWidth <= e.clientWidth)`)
	}
}

// load opens the page, and spies on the gain of the bell, which is set after the earpiece's.
func (c *chromium) load(url string) {
	c.Helper()
	c.call("Page.navigate", object{"url": url}, nil)
	c.shows("#proxies", "Registered")
	c.evaluate(`(set => AudioParam.prototype.setTargetAtTime = function (gain, at, time) {
		window.bell = gain;
		set.call(this, gain, at, time);
	})(AudioParam.prototype.setTargetAtTime)`)
}

func (c *chromium) lift(phone string) {
	c.Helper()
	c.click(phone + ".handset")
	c.shows(phone+".handset", "Hang up")
}

func (c *chromium) hangUp(phones ...string) {
	c.Helper()
	for _, phone := range phones {
		c.click(phone + ".handset")
		c.shows(phone+".state", "^idle")
	}
}

func (c *chromium) hears(phone, sound string) {
	c.Helper()
	c.shows(phone+".hearing", "^(?:"+sound+")$")
}

func (c *chromium) answer(phone string) {
	c.Helper()
	c.holds(fmt.Sprintf("!!document.querySelector(%q)", phone+".bell.lit"))
	c.lift(phone)
}

// pageCall leaves the Hall talking to the Kitchen, with everyone humming.
func pageCall(c *chromium) {
	c.evaluate(`(start => AudioBufferSourceNode.prototype.start = function (at) {
		window.loudest = Math.max(window.loudest ?? 0, ...this.buffer.getChannelData(0));
		start.call(this, at);
	})(AudioBufferSourceNode.prototype.start)`)
	c.press("l")
	c.hears(hall, "dial tone")
	c.holds("window.loudest > 0.05 && window.loudest < 0.3") // the browser plays it
	c.typeKeys("01632960002")
	c.hears(hall, "ringing tone")
	c.shows(kitchen+".display", "01632960001Hall")
	c.answer(kitchen)
	c.hears(hall, "silence")

	c.click("#microphone")
	c.hears(hall, `speech or noise|"Hello.*`)
	c.click("#microphone")

	for _, phone := range []string{hall, kitchen, study} {
		c.click(phone + ".hum")
	}
	c.hears(hall, "Kitchen")
	c.hears(kitchen, "Hall")
}

func pageCallWaiting(c *chromium) {
	c.lift(study)
	c.hears(study, "dial tone")
	for _, key := range "960001#" {
		c.click(fmt.Sprintf(`%s[value="%c"]`, study, key))
	}
	c.shows("#rungs", "Hall hears call waiting tone")
	c.shows(hall+".display", "01632960003Study")
	c.click(hall + ".recall")
	c.hears(hall, "Study")
	c.hears(kitchen, "silence")
	c.click(hall + ".recall")
	c.hears(hall, "Kitchen")
	c.hears(study, "silence")
	c.hangUp(study, kitchen, hall)
}

func pageThreeWay(c *chromium) {
	c.click("#clear")
	c.lift(hall)
	c.hears(hall, "dial tone")
	c.typeKeys("960002#")
	c.answer(kitchen)
	c.hears(hall, "Kitchen")
	c.click(hall + ".recall")
	c.hears(hall, "dial tone")
	c.typeKeys("960003#")
	c.answer(study)
	c.hears(hall, "Study")
	c.click(hall + ".recall")
	c.hears(hall, "dial tone")
	c.click(hall + ".pulse")
	c.press("3")
	c.click(hall + ".pulse")
	c.hears(hall, "Kitchen and Study")
	c.hears(kitchen, "Hall and Study")
	c.hears(study, "Hall and Kitchen")

	c.holds(`new Set([...document.querySelectorAll("[data-leg] button")].map(arrow => arrow.offsetWidth)).size === 4`) // a lifeline each
	c.shows("#legs", "Hall calls 960002.*calls Kitchen.*Hall calls 960003.*calls Study")
	c.atEachWidth("bench")
	c.evaluate(`[...document.querySelectorAll("#rungs button")].findLast(b => b.textContent === "re-INVITE").id = "resume"`)
	c.click("#resume")
	c.evaluate(`document.querySelector("#rungs").scrollTop = 1e6`)
	c.shows("#message pre", `(?s)^INVITE sip:.*a=sendrecv`)
	c.screenshot("bench")
	c.press("ArrowDown")
	c.shows("#message pre", `^SIP/2.0 200 OK`)
	c.press("Escape")
	c.holds(`document.querySelector("#message").hidden`)
	c.hangUp(hall, kitchen, study)
}

// pageDial hangs up on a number that is typed far faster than a dial can send it.
func pageDial(c *chromium) {
	c.click("#clear")
	c.lift(hall)
	c.hears(hall, "dial tone")
	c.click(hall + ".pulse")
	c.typeKeys("*02079460000")
	c.shows("#notice", "a dial has no")
	c.shows(hall+".caller", "^0")
	c.hangUp(hall)
	c.click(hall + ".pulse")
	c.holds(`!document.querySelector("#rungs").textContent.includes("INVITE 0")`)
}

func pageProvider(c *chromium) {
	c.click(`[aria-label="Leave a message, Kitchen"]`)
	c.holds(fmt.Sprintf("!!document.querySelector(%q)", kitchen+".lamp.lit"))
	c.lift(kitchen)
	c.hears(kitchen, "special dial tone")
	c.choose("#refusal", "486")
	c.typeKeys("1471")
	c.hears(kitchen, "busy tone")
	c.hangUp(kitchen)

	c.click(`[aria-label="Hotline, Study"]`)
	c.shows("#rungs", `NOTIFY ua-profile.*200 OK \(NOTIFY\)`)
	c.lift(study)
	c.shows("#rungs", "INVITE hotline")
	c.hangUp(study)

	// Text from the network stays text.
	c.choose(`#outside [name="name"]`, "<img src=x> phone2")
	c.click("#outside .primary")
	c.shows(hall+".display", "02079460123<img src=x> phone2")
	c.shows("#rungs", "<img src=x> phone2")
	c.holds(`!document.querySelector("main img")`)
	c.click("#hang-up")
	c.shows(hall+".state", "^idle")
}

func pageFailover(c *chromium) {
	c.click(`[data-name="primary"] input`)
	c.lift(hall)
	c.hears(hall, "dial tone")
	c.typeKeys("1471")
	c.hears(hall, `the announcement "call cannot be connected"`)
	c.shows(`[data-name="secondary"]`, "Registered: Hall")
	c.shows(`[data-name="primary"]`, `Quarantine: Hall 4:[45]\d`)
	c.call("Emulation.setEmulatedMedia", object{"features": []object{{"name": "prefers-color-scheme", "value": "dark"}}}, nil)
	c.screenshot("bench-failover")
	c.hangUp(hall)
	c.lift(hall)
	c.hears(hall, "dial tone")
	c.typeKeys("1471")
	c.shows("#rungs", "callee hears Hall")
	c.hangUp(hall)
}

// pageNarrow takes a call with only one telephone in sight at a time.
func pageNarrow(c *chromium) {
	c.resize(390, 760)
	c.choose(`#outside [name="line"]`, "2")
	c.click("#outside .primary")
	c.shows("#tabs", "Kitchen · ringing")
	c.click(`#tabs [data-line="2"]`)
	c.answer(kitchen)
	c.hangUp(kitchen)
	c.choose(`#outside [name="line"]`, "1")
	c.resize(1440, 816)
}

// pageTabs uses more tabs than the browser has connections for.
func pageTabs(c *chromium, url string) {
	const setHidden = `Object.defineProperty(document, "hidden", {value: %t, configurable: true}), document.dispatchEvent(new Event("visibilitychange"))`
	first := c.session
	for range 6 {
		c.evaluate(setHidden, true)
		c.openTab()
		c.resize(1440, 816)
		c.load(url)
		c.lift(kitchen)
		c.hangUp(kitchen)
	}
	c.lift(kitchen)
	c.session = first
	c.evaluate(setHidden, false)
	c.shows(kitchen+".handset", "Hang up")
	c.hangUp(kitchen)
}

// pageStopped ends the bench while a bell is ringing, and starts another.
func pageStopped(c *chromium, bench *Process) {
	c.choose(`#outside [name="alert"]`, "RC05")
	c.click("#outside .primary")
	c.holds("window.bell > 0")
	bench.Signal(syscall.SIGTERM)
	bench.Succeeds()
	c.shows("#notice", "The bench has stopped")
	c.holds(`window.bell === 0 && document.querySelector("#phones").inert`)

	c.Start("next bench", Root("build/ngata-lab"), "serve")
	c.shows(`[data-name="primary"]`, "Registered: Hall, Kitchen, Study")
	c.lift(hall)
	c.hears(hall, "dial tone")
}
