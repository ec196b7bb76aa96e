package content

import (
	"fmt"
	"testing"
	"time"

	"github.com/nga-t/ngata/sip/internal/limit"
)

func aocS(items string) []byte {
	return []byte(`<a:aoc xmlns:a="urn:x"><a:aoc-s><charged-items>` + items + `</charged-items></a:aoc-s></a:aoc>`)
}

func rate(amount, units, scale, kind string) string {
	return fmt.Sprintf("<basic><price-time><currency-amount>%s</currency-amount><length-time-unit><time-unit>%s</time-unit>"+
		"<scale>%s</scale></length-time-unit><charging-type>%s</charging-type></price-time></basic>", amount, units, scale, kind)
}

func TestAdvice(t *testing.T) {
	const setUp = "<communication-setup><flat-rate><currency-amount>2.0</currency-amount></flat-rate></communication-setup>"
	for items, want := range map[string]Charge{
		setUp: {Burst: 2, AddOn: true},
		setUp + rate("3", "1", "one-minute", "step-functon"):   {Burst: 5, Repeat: 3, Every: time.Minute},
		rate("4", "6", "ten-seconds", "continuous"):            {Repeat: 1, Every: 15 * time.Second},
		rate("1e99", "1", "one-hour", "step-function"):         {Burst: limit.Pulses, Repeat: limit.Pulses, Every: time.Hour},
		rate("NaN", "1", "one-second", "continuous"):           {},
		rate("1", "999999", "twenty-four-hours", "continuous"): {},
		"<basic><free-charge/></basic>":                        {},
	} {
		if got, err := ParseAdvice(aocS(items)); err != nil || got == nil || got.Charge() != want {
			t.Errorf("%s: got %+v, %v; want %+v", items, got, err, want)
		}
	}
	if got, err := ParseAdvice([]byte("<aoc><aoc-d/></aoc>")); got != nil || err != nil {
		t.Errorf("a running total gave %+v, %v", got, err)
	}
}

func FuzzAdvice(f *testing.F) {
	f.Add(aocS(rate("3", "1", "one-minute", "step-function")))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, _ := ParseAdvice(data)
		if a == nil {
			return
		}
		if c := a.Charge(); min(c.Burst, c.Repeat) < 0 || max(c.Burst, c.Repeat) > limit.Pulses || c.Every < 0 || (c.Every == 0) != (c.Repeat == 0) {
			t.Errorf("got %+v", c)
		}
	})
}
