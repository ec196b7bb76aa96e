package certificate

import (
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/internal/lab/authority"
)

const domain = "voice.example.net"

var root = authority.New("Our root")

// verdict requires a fault with the words in it, or none if there are none.
func verdict(t *testing.T, what string, shown authority.Authority, want string) {
	t.Helper()
	err := (&Check{Domain: domain, Roots: root.Pool()}).Verify(shown.Chain())
	if _, fault := errors.AsType[*Fault](err); fault != (want != "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestNames(t *testing.T) {
	const wrong = "not for the domain " + domain
	for name, want := range map[string]string{
		domain: "", "*.example.net": "", "sip:" + domain: "", "sip:VOICE.example.net:5061;transport=tls": "",
		"proxy." + domain:     `is for "proxy.` + domain + `", ` + wrong,
		"example.net":         wrong,
		"sip:alice@" + domain: wrong,
		"https://" + domain:   wrong,
		"192.0.2.10":          wrong,
	} {
		verdict(t, name, root.For(name), want)
	}
	common := pkix.Name{CommonName: domain}
	verdict(t, "a Common Name alone", root.Issue(&x509.Certificate{Subject: common}), "")
	verdict(t, "a Common Name beside another", root.Issue(&x509.Certificate{Subject: common, DNSNames: []string{"other.test"}}), wrong)
	confined := root.Issue(&x509.Certificate{Subject: pkix.Name{CommonName: "Confined"}, IsCA: true, PermittedDNSDomains: []string{"other.test"}})
	verdict(t, "a Common Name beyond its authority", confined.Issue(&x509.Certificate{Subject: common}), wrong)
}

func TestAuthorities(t *testing.T) {
	between := root.Issue(&x509.Certificate{Subject: pkix.Name{CommonName: "Between"}, IsCA: true})
	verdict(t, "an intermediate", between.For(domain), "")
	verdict(t, "another root", authority.New("Their root").For(domain), `unknown authority, "Their root"`)
	verdict(t, "signed by a server", root.For("other.test").For(domain), "the certificate is")
	client := authority.Request(domain)
	client.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}
	verdict(t, "a client's", root.Issue(client), "key usage")
}

// Virtual time begins in 2000, which is as much a clock that is not set as 1970 is.
func TestDates(t *testing.T) {
	valid := func(from, to int) authority.Authority {
		c := authority.Request(domain)
		c.NotBefore, c.NotAfter = time.Date(from, 3, 1, 0, 0, 0, 0, time.UTC), time.Date(to, 3, 1, 0, 0, 0, 0, time.UTC)
		return root.Issue(c)
	}
	synctest.Test(t, func(t *testing.T) {
		verdict(t, "no clock, issued lately", valid(2070, 2071), "")
		verdict(t, "no clock, issued long ago", valid(2020, 2071), "")
		verdict(t, "no clock, expired long ago", valid(2020, 2021), "expired on 2021-03-01")
		verdict(t, "no clock, another root", authority.New("Their root").For(domain), "unknown authority")
		time.Sleep(time.Until(time.Date(2060, 1, 1, 0, 0, 0, 0, time.UTC)))
		verdict(t, "in date", valid(2059, 2061), "")
		verdict(t, "expired", valid(2058, 2059), "expired on 2059-03-01")
		verdict(t, "early", valid(2070, 2071), "not valid until 2070-03-01")
	})
}
