// Package authority issues the certificates of the bench's providers. It
// imports nothing of ngata.
package authority

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"net/url"
	"strings"
	"time"
)

// An Authority is a certificate with its key, and those that lead to its root.
// Its methods panic if they fail, which only a malformed request makes them do.
type Authority struct{ tls.Certificate }

// New returns a root that is valid from 1990 to 2090.
func New(name string) Authority {
	return Authority{}.Issue(&x509.Certificate{Subject: pkix.Name{CommonName: name}, IsCA: true})
}

// For issues a server's certificate for host names, addresses and sip URIs.
func (a Authority) For(names ...string) Authority { return a.Issue(Request(names...)) }

// Request returns what [Authority.For] would issue, to be altered first.
func Request(names ...string) *x509.Certificate {
	c := &x509.Certificate{Subject: pkix.Name{CommonName: "A proxy"}}
	for _, name := range names {
		if address := net.ParseIP(name); address != nil {
			c.IPAddresses = append(c.IPAddresses, address)
		} else if strings.Contains(name, ":") {
			c.URIs = append(c.URIs, must(url.Parse(name)))
		} else {
			c.DNSNames = append(c.DNSNames, name)
		}
	}
	return c
}

// Issue signs a certificate. Dates that it leaves out are the root's.
func (a Authority) Issue(c *x509.Certificate) Authority {
	if c.NotBefore.IsZero() {
		c.NotBefore = time.Date(1990, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	if c.NotAfter.IsZero() {
		c.NotAfter = time.Date(2090, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	c.BasicConstraintsValid = true
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	if a.Leaf == nil {
		a.Leaf, a.PrivateKey = c, key
	}
	signed := must(x509.CreateCertificate(rand.Reader, c, a.Leaf, key.Public(), a.PrivateKey))
	return Authority{tls.Certificate{
		Certificate: append([][]byte{signed}, a.Certificate.Certificate...), PrivateKey: key, Leaf: must(x509.ParseCertificate(signed)),
	}}
}

// Chain returns the certificates as a client is given them.
func (a Authority) Chain() (chain []*x509.Certificate) {
	for _, signed := range a.Certificate.Certificate {
		chain = append(chain, must(x509.ParseCertificate(signed)))
	}
	return chain
}

// Pool returns a pool that trusts the certificate.
func (a Authority) Pool() *x509.CertPool {
	pool := x509.NewCertPool()
	pool.AddCert(a.Leaf)
	return pool
}

// PEM returns the certificate as a file holds it.
func (a Authority) PEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: a.Leaf.Raw})
}

// KeyPEM returns its private key likewise.
func (a Authority) KeyPEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(a.PrivateKey))})
}

// Server returns the settings of a server that shows the certificate.
func (a Authority) Server() *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{a.Certificate}}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
