package offer

import (
	"bytes"
	"errors"
	"net/netip"
	"strings"
	"testing"

	"github.com/nga-t/ngata/sip/internal/sdes"
)

const theirKey = "a=crypto:5 AES_CM_128_HMAC_SHA1_32 inline:c2l4dGVlbiBieXRlIGtleWZvdXJ0ZWVuIHNhbHRz|2^31\r\n"

func secured(replacements ...string) []byte {
	return []byte(strings.NewReplacer(replacements...).Replace(string(variant("RTP/AVP", "RTP/SAVP")) + theirKey))
}

func TestWhatEachSettingAccepts(t *testing.T) {
	const clear, srtp = "plain", "SRTP"
	settings := []Options{{}, {Encryption: Optional}, {Encryption: Required}, {Encryption: Required, AnyEncryption: true}}
	for name, c := range map[string]struct {
		description []byte
		want        [4]string
	}{
		"plain":              {variant(), [4]string{clear, clear, errPlain.Error(), clear}},
		"SAVP":               {secured(), [4]string{errEncrypted.Error(), srtp, srtp, srtp}},
		"keys under AVP":     {secured("SAVP", "AVP"), [4]string{clear, srtp, srtp, srtp}},
		"unknown suite":      {secured("AES_CM", "F8"), [4]string{errEncrypted.Error(), errNoKey.Error(), errNoKey.Error(), errNoKey.Error()}},
		"unknown, under AVP": {secured("AES_CM", "F8", "SAVP", "AVP"), [4]string{clear, clear, errPlain.Error(), clear}},
		"one of each":        {secured("m=audio", "m=audio 4002 RTP/AVP 8\r\nm=audio"), [4]string{clear, srtp, srtp, srtp}},
	} {
		for i, o := range settings {
			o.Local = local
			caller, called := Begin(o, 1), Begin(o, 1)
			caller.Offer(false)
			_, refusal := called.Answer(c.description)
			for n, err := range map[*Negotiator]error{&caller: caller.Accept(c.description), &called: refusal} {
				got := clear
				if err != nil {
					got = err.Error()
				} else if n.Session().Keys != (sdes.Keys{}) {
					got = srtp
				}
				if got != c.want[i] {
					t.Errorf("%s, under setting %d: %s", name, i, got)
				}
			}
		}
	}
}

func TestAnAnswerRepeatsTheTagSuiteAndProfile(t *testing.T) {
	n := Begin(Options{Local: local, Encryption: Optional, ToAccessEdge: true}, 1)
	answer, _ := n.Answer(secured("a=ptime", "a=crypto:4 AEAD_AES_256_GCM inline:AAAA\r\na=ptime"))
	for _, want := range []string{"RTP/SAVP", "a=3ge2ae:requested\r\na=crypto:5 AES_CM_128_HMAC_SHA1_32 inline:"} {
		if !bytes.Contains(answer, []byte(want)) || bytes.Count(answer, []byte("crypto")) != 1 {
			t.Errorf("no %q in\n%s", want, answer)
		}
	}
}

func TestKeysChangeOnlyWhenAnEndMoves(t *testing.T) {
	a := Begin(Options{Local: local, Encryption: Required}, 1)
	b := Begin(Options{Local: netip.MustParseAddrPort("192.0.2.50:4000"), Encryption: Optional}, 2)
	exchange := func(from, to *Negotiator, offer []byte) sdes.Keys {
		t.Helper()
		answer, err := to.Answer(offer)
		err = errors.Join(err, from.Accept(answer))
		ours, theirs := a.Session().Keys, b.Session().Keys
		if err != nil || ours.Send != theirs.Receive || ours.Receive != theirs.Send || ours.Send == ours.Receive || ours.Send.Suite != sdes.Tag80 {
			t.Fatalf("%v, from\n%s\nand\n%s", err, offer, answer)
		}
		return ours
	}
	first := exchange(&a, &b, a.Offer(false))
	if exchange(&a, &b, a.Offer(true)) != first || exchange(&b, &a, b.Repeat()) != first || exchange(&a, &b, a.Offer(false)) != first {
		t.Error("a hold or a refresh changed the keys")
	}
	a.Local = netip.MustParseAddrPort("192.0.2.101:16384")
	offer := a.Repeat()
	if a.Session().Keys != first {
		t.Error("a key was used before it had been accepted")
	}
	if moved := exchange(&a, &b, offer); moved.Send == first.Send || moved.Receive == first.Receive {
		t.Error("a key outlived a move")
	}
}

func TestAPortOfZeroKeepsTheKeys(t *testing.T) {
	n := Begin(Options{Local: local, Encryption: Required}, 1)
	_, _ = n.Answer(secured())
	before := n.Session().Keys
	if _, err := n.Answer(variant("4000 RTP/AVP", "0 RTP/SAVP")); err != nil || n.Session().Keys != before || !bytes.Contains(n.Offer(false), []byte("crypto:5")) {
		t.Errorf("%v, and then offered\n%s", err, n.Offer(false))
	}
}
