// Package certificate decides whether a proxy's certificate proves that it
// serves our SIP domain (RFC 5922), and says why not in words that name the
// mend. It imports nothing of ngata.
package certificate

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Check is what a certificate is held to.
type Check struct {
	Domain string
	Roots  *x509.CertPool // nil for the system's
}

// Equal reports whether two checks, either of which may be nil, are the same.
func (c *Check) Equal(other *Check) bool {
	if c == nil || other == nil {
		return c == other
	}
	return c.Domain == other.Domain && c.Roots.Equal(other.Roots)
}

// A Fault is why a certificate does not pass.
type Fault struct{ cause string }

func (f *Fault) Error() string { return f.cause }

func faultf(format string, values ...any) error { return &Fault{fmt.Sprintf(format, values...)} }

// Verify takes what a proxy presented, its own certificate first. Any error is
// a [*Fault].
func (c *Check) Verify(presented []*x509.Certificate) error {
	if len(presented) == 0 {
		return faultf("the proxy showed no certificate")
	}
	leaf := presented[0]
	options := x509.VerifyOptions{Roots: c.Roots, Intermediates: x509.NewCertPool(), CurrentTime: time.Now()}
	for _, other := range presented[1:] {
		options.Intermediates.AddCert(other)
	}
	chains, err := leaf.Verify(options)
	if err != nil && options.CurrentTime.Before(written) {
		options.CurrentTime = earliestNow(presented)
		chains, err = leaf.Verify(options)
	}
	if err != nil {
		return c.explain(err, leaf, options.CurrentTime)
	}
	if !slices.ContainsFunc(chains, c.named) {
		return faultf("the certificate is for %.200q, not for the domain %s", strings.Join(append(sipNames(leaf), hostNames(leaf)...), ", "), c.Domain)
	}
	return nil
}

// written is a time that has certainly passed. A clock that is behind it has not
// been set, as on a box that has just started in 1970.
var written = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// earliestNow stands in for a clock that has not been set: it is after this was
// written, and after the certificates were issued.
func earliestNow(presented []*x509.Certificate) time.Time {
	now := written
	for _, c := range presented {
		if c.NotBefore.After(now) && c.NotBefore.Before(presented[0].NotAfter) {
			now = c.NotBefore
		}
	}
	return now
}

func (c *Check) explain(err error, leaf *x509.Certificate, now time.Time) error {
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		whose, bad := "the certificate", invalid.Cert
		if bad != leaf {
			whose = fmt.Sprintf("the certificate of the authority %.80q", bad.Subject.CommonName)
		}
		if now.After(bad.NotAfter) {
			return faultf("%s expired on %s", whose, bad.NotAfter.Format(time.DateOnly))
		}
		return faultf("%s is not valid until %s, so this machine's clock may be behind", whose, bad.NotBefore.Format(time.DateOnly))
	}
	_, unknown := errors.AsType[x509.UnknownAuthorityError](err)
	if _, rootless := errors.AsType[x509.SystemRootsError](err); unknown || rootless {
		among := "the system's roots"
		if c.Roots != nil {
			among = "the roots in the CA file"
		}
		return faultf("the certificate is signed by an unknown authority, %.80q, which is not among %s", cmp.Or(leaf.Issuer.CommonName, leaf.Issuer.String()), among)
	}
	return faultf("the certificate is not valid: %v", err)
}

// named reports whether a chain's first certificate names the domain. Wildcards
// count, against RFC 5922 7.2, because providers use them.
func (c *Check) named(chain []*x509.Certificate) bool {
	if chain[0].VerifyHostname(c.Domain) == nil {
		return true
	}
	// An authority that is confined to some domains could escape by the other forms.
	confined := slices.ContainsFunc(chain, func(a *x509.Certificate) bool { return len(a.PermittedDNSDomains)+len(a.ExcludedDNSDomains) > 0 })
	return !confined && slices.ContainsFunc(sipNames(chain[0]), func(name string) bool {
		return strings.EqualFold(name, strings.TrimSuffix(c.Domain, "."))
	})
}

// sipNames are the names of RFC 5922 7.1 that package x509 does not match: a sip
// URI with no user, or the Common Name where there is no other name at all.
func sipNames(c *x509.Certificate) (names []string) {
	for _, uri := range c.URIs {
		if uri.Scheme == "sip" && !strings.Contains(uri.Opaque, "@") {
			host, _, _ := strings.Cut(uri.Opaque, ";")
			host, _, _ = strings.Cut(host, ":")
			names = append(names, host)
		}
	}
	if len(c.URIs)+len(c.EmailAddresses)+len(hostNames(c)) == 0 {
		return []string{c.Subject.CommonName}
	}
	return names
}

func hostNames(c *x509.Certificate) []string {
	names := slices.Clone(c.DNSNames)
	for _, address := range c.IPAddresses {
		names = append(names, address.String())
	}
	return names
}
