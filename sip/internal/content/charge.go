package content

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/limit"
)

// AdviceType is that of advice of charge (1 TR 126 C.2.5.1, TS 24.647).
const AdviceType = "application/vnd.etsi.aoc+xml"

// A Charge is metering pulses (1 TR 126 C.2.5.2.2).
type Charge struct {
	Burst  int           // pulses now
	AddOn  bool          // there is only the burst, and the repetition in force carries on
	Repeat int           // pulses at the end of each period from now
	Every  time.Duration // that period; zero stops the repetition
}

// chargedItems are those that may have a flat rate.
var chargedItems = [...]string{"communication-setup", "basic", "services"}

// An Advice is an AOC-S, in pulses.
type Advice struct {
	flat [len(chargedItems)]int // to be paid once
	rate *Charge                // nil if it says nothing of one
}

// Charge returns the pulses that the advice calls for.
func (a *Advice) Charge() Charge {
	c := *cmp.Or(a.rate, &Charge{AddOn: true})
	for _, n := range a.flat {
		c.Burst += n
	}
	c.Burst = min(c.Burst, limit.Pulses)
	return c
}

// Update takes later advice. The items that it leaves out stand.
func (a *Advice) Update(later *Advice) {
	for i, n := range later.flat {
		a.flat[i] = cmp.Or(n, a.flat[i])
	}
	a.rate = cmp.Or(later.rate, a.rate)
}

// ParseAdvice turns the rates of an AOC-S into pulses (C.2.5.2.2). It returns
// nil for advice that has no bearing on them.
func ParseAdvice(data []byte) (*Advice, error) {
	root, err := body.XML(data)
	if err != nil {
		return nil, err
	}
	items := child(root, "aoc-s", "charged-items")
	if items == nil {
		return nil, nil
	}
	a := &Advice{}
	for i, item := range chargedItems {
		a.flat[i] = pulses(child(items, item, "flat-rate"))
	}
	basic := child(items, "basic")
	if price := child(basic, "price-time"); price != nil || basic != nil && child(basic, "flat-rate") == nil {
		a.rate = rateOf(price)
	}
	return a, nil
}

// rateOf reads a price for time. Without one that can be pulsed, pulses stop.
func rateOf(price *etree.Element) *Charge {
	n, every := pulses(price), period(child(price, "length-time-unit"))
	switch {
	case n == 0 || every == 0:
		return &Charge{}
	case strings.HasPrefix(textOf(price, "charging-type"), "step-funct"): // each period is paid for as it begins
		return &Charge{Burst: n, Repeat: n, Every: every}
	}
	return &Charge{Repeat: 1, Every: every / time.Duration(n)}
}

// pulses reads an amount in charging units. Money cannot be turned into
// pulses, since nothing says what one is worth.
func pulses(rate *etree.Element) int {
	if currency := textOf(rate, "currency-id"); currency != "" && currency != "unit" {
		return 0
	}
	amount, err := strconv.ParseFloat(textOf(rate, "currency-amount"), 64)
	if err != nil || !(amount > 0) {
		return 0
	}
	return int(math.Round(min(amount, limit.Pulses)))
}

var timeScales = map[string]time.Duration{
	"one-hundredth-second": 10 * time.Millisecond, "one-hundreth-second": 10 * time.Millisecond,
	"one-tenth-second": 100 * time.Millisecond, "one-second": time.Second, "ten-seconds": 10 * time.Second,
	"one-minute": time.Minute, "one-hour": time.Hour, "twenty-four-hours": 24 * time.Hour,
}

func period(length *etree.Element) time.Duration {
	n, err := strconv.ParseUint(textOf(length, "time-unit"), 10, 16) // more days would overflow
	if err != nil {
		return 0
	}
	return time.Duration(n) * timeScales[textOf(length, "scale")]
}

// child follows local names down from an element, which may be nil.
func child(e *etree.Element, names ...string) *etree.Element {
	for _, name := range names {
		if e != nil {
			e = e.SelectElement(name)
		}
	}
	return e
}

func textOf(e *etree.Element, name string) string {
	if e = child(e, name); e == nil {
		return ""
	}
	return strings.ToLower(strings.TrimSpace(e.Text()))
}
