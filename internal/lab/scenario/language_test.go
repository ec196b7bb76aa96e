package scenario

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// tell runs steps given on one line, and returns the first failure.
func tell(t *testing.T, o Options, steps string) error {
	f, err := Parse("../../../testdata/x.scenario", "title: x\n"+strings.ReplaceAll(steps, " / ", "\n"))
	if err != nil {
		return err
	}
	for _, c := range f.Cases {
		err = errors.Join(err, c.Run(t, o).Err)
	}
	return err
}

// Each of these is untrue of the adapter, or badly put, and must fail for the right reason.
func TestFalsehoodsFail(t *testing.T) {
	const call, dialled, ringing = "given a call to A / ", "given A has been dialled / ", "A calls / "
	for steps, reason := range map[string]string{
		"phone lifts / phone hears busy tone":                                                                       "s  dial tone",
		"phone lifts / phone hears nothing":                                                                         "did not hear silence",
		"phone lifts / phone hears no dial tone":                                                                    "dial tone",
		"phone lifts / phone hears dial tone after 1s":                                                              "sooner",
		"phone lifts / phone hears dial tone for 25s":                                                               "did not last",
		"phone lifts / phone hears dial tone with level > 0":                                                        "does not hold",
		"phone lifts / phone hears dial tone / phone dials 0 / phone hears dial tone":                               "did not hear dial tone",
		"phone lifts / phone hears the general announcement":                                                        "did not hear general",
		"phone lifts / phone dials 999":                                                                             "no step expected this",
		"phone lifts / phone dials 999 / wait 1s / A is called":                                                     "no step expected this",
		"phone lifts / phone dials 999 / A is called on 112":                                                        `it is "999"`,
		"phone lifts / phone dials 999 / A is called with no Contact":                                               "does not hold",
		"phone lifts / phone dials 999 / A is called with | a=ptime:1":                                              "no such line",
		"phone lifts / phone dials 999 / network gets nothing":                                                      "INVITE sip:999",
		"phone lifts / phone dials 960123 / A is called within 3s":                                                  "got no INVITE",
		dialled + "A rejects 504 / phone hears the no-reply announcement":                                           "s  fault",
		dialled + "A rejects 504 / phone hears the fault announcement / phone hangs up / phone hears it to the end": "to its end",
		dialled + "A rings / phone talks with A":                                                                    "did not hear",
		dialled + "A rings / A gets RTP":                                                                            "0 packets",
		call + "B calls with Alert-Info: <data:,CWT02-5000> / phone hears no call waiting tone":                     "special call waiting tone",
		call + "phone dials 1 / A hears no keys":                                                                    `were "1"`,
		call + "A hears nothing":                                                                                    "s  phone",
		call + "A hears no phone":                                                                                   "s  phone",
		call + "A gets no RTP":                                                                                      "packets",
		call + "A gets RTP with ptime = 20":                                                                         `it is "10"`,
		call + "network loses 20% of RTP / A gets RTP":                                                              "does not follow",
		call + "phone hears A and B":                                                                                "did not hear",
		call + "phone recalls / A is resumed":                                                                       `it is "sendonly"`,
		call + "phone hangs up / A is held":                                                                         "BYE",
		call + "phone hangs up / A gets no BYE":                                                                     "got this",
		call + "phone dials 12 / A hears keys 1":                                                                    `were "12"`,
		call + "A hangs up / phone feels a break of 200ms":                                                          "lasted 100ms",
		call + "A hangs up / phone feels no break":                                                                  "was broken",
		call + "adapter has no media ports open":                                                                    "it has 2",
		ringing + "A is answered":                                                                                   "got no 200",
		ringing + "B calls / B is answered":                                                                         "486",
		ringing + "phone rings 400/800":                                                                             "its cadence was [400ms 200ms",
		ringing + "phone rings continuously":                                                                        "its cadence was",
		ringing + "phone does not ring":                                                                             "it rang",
		ringing + "phone rings / phone stops ringing":                                                               "rings still",
		ringing + "phone shows withheld":                                                                            "it shows 01632960101",
		ringing + "phone shows nothing":                                                                             "caller display",
		"primary gets REGISTER":                                                                                     "got no REGISTER",
		"adapter starts / line registers at secondary":                                                              "at primary",
		"registrar knows line by password x / adapter starts / line registers":                                      "got no REGISTER",
		"adapter marks SIP DSCP 1":                                                                                  "marks so far",
		"console status -json with lines.0.registered = false":                                                      `it is "true"`,

		"phone lifts for 2s":              "takes no such time",
		"phone lifts with Expires: 1":     "takes no details",
		"phone picks up":                  "no verb fits",
		"phone hears dial tune":           "the ear knows",
		"phone2 lifts":                    `add "lines 2"`,
		"A hangs up":                      "neither called nor been called",
		"phone dials {number}":            "{number} is not",
		"given a miracle":                 "a call to {party}",
		"repeat 2 times / phone lifts":    `no "end"`,
		"| a | b | / | 1 | / phone lifts": "1 cells",
		"config sip.expires = 5":          "sip.expires",
		"seed x":                          "no verb fits",
	} {
		t.Run(steps, func(t *testing.T) {
			t.Parallel()
			if err := tell(t, Options{}, steps); err == nil || !strings.Contains(err.Error(), reason) {
				t.Errorf("want a failure that says %q, got: %v", reason, err)
			}
		})
	}
}

func TestAGoroutineLeftBehindFails(t *testing.T) {
	leaky := func(phone pair.Telephone) (slic.Port, error) {
		go time.Sleep(24 * time.Hour)
		return lab.SimulatedPort(0)(phone)
	}
	if err := tell(t, Options{Port: leaky}, "phone lifts"); err == nil || !strings.Contains(err.Error(), "deadlock") {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("title: x\nproves: ND1033 1, 2; RFC 1 3\ngiven two A\ncase y\n| a |\n| 1 |\nrepeat 2 times\nwait {a}s\n  z\nend")
	preludes := []prelude{newPrelude(section{"two {p}", []step{{text: "{p} rings"}, {text: "given two {p}{p}"}}})}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := parse("x", text, preludes)
		if err == nil && len(file.Cases) == 0 {
			t.Error("no cases, and no error")
		}
		if err != nil && !strings.HasPrefix(err.Error(), "x") {
			t.Errorf("%q does not say where", err)
		}
	})
}
