package config

import (
	"crypto/x509"
	"encoding/asn1"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"strings"
)

// TLS is the value of sip.transport that encrypts signalling.
const TLS = "tls"

// Encryption says whether calls use SRTP.
type Encryption string

// The values of media.encryption.
const (
	EncryptionOff      Encryption = off
	EncryptionOptional Encryption = "optional"
	EncryptionRequired Encryption = "srtp"
)

// maxCAFile is several times a bundle of every public authority.
const maxCAFile = 2 << 20

// readRoots reads sip.ca_file.
func readRoots(path string) (*x509.CertPool, error) {
	const mend = `name a file of certificates that each begin "-----BEGIN CERTIFICATE-----", or remove the key to trust the system's`
	if path == "" {
		return nil, nil
	}
	if needsShell(path) {
		return nil, errors.New(shellMend(path))
	}
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > maxCAFile) {
		return nil, fmt.Errorf("%s is not a file of at most 2 MB; %s", path, mend)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, mend)
	}
	certificates, err := x509.ParseCertificates(data) // as authorities often publish their roots
	if err != nil {
		certificates, err = certificatesIn(data)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w; fetch it again", path, err)
	case len(certificates) == 0:
		return nil, fmt.Errorf("%s holds no certificate; %s", path, mend)
	}
	roots := x509.NewCertPool()
	for _, c := range certificates {
		roots.AddCert(c)
	}
	return roots, nil
}

// certificatesIn reads PEM however an editor or a web form has encoded, indented
// or folded it, which package pem does not. A root that is cut short would be
// missed only when its proxy was needed, so that is an error. One that is whole
// but that x509 will not take is passed over, as public bundles have such.
func certificatesIn(data []byte) (certificates []*x509.Certificate, err error) {
	text, err := detectEncoding(data).decode(data)
	if err != nil {
		text = string(data)
	}
	for i, block := range strings.Split(withoutSpaces(text), "-----BEGINCERTIFICATE-----")[1:] {
		block, _, ended := strings.Cut(block, "-----ENDCERTIFICATE-----")
		binary, err := base64.StdEncoding.DecodeString(block)
		if _, cut := asn1.Unmarshal(binary, new(asn1.RawValue)); !ended || err != nil || cut != nil {
			return nil, fmt.Errorf("certificate %d is damaged or cut short", i+1)
		}
		if c, err := x509.ParseCertificate(binary); err == nil {
			certificates = append(certificates, c)
		}
	}
	return certificates, nil
}

// parseProxy gives an address with no port that of the transport.
func (c *Config) parseProxy(s string) (string, error) {
	const tlsPort = 5061 // RFC 3261 19.1.2
	if a, ok := parseAddress(s, tlsPort); ok && c.SIP.Transport == TLS && isProxy(s) {
		return a.String(), nil
	}
	return parseProxy(s)
}

// usualEncryption follows mediasec, which is an agreement to use SRTP.
func (c *Config) usualEncryption() string {
	if c.SIP.MediaSec {
		return string(EncryptionRequired)
	}
	return off
}

// findWeakSecurity notes settings that protect less than they seem to.
func (d *decoder) findWeakSecurity() {
	c := d.config
	const useTLS = `set sip.transport = "tls" if the provider takes it`
	if c.SIP.MediaSec && c.Media.Encryption == EncryptionOff {
		d.note("sip.mediasec", `it agrees to SRTP, which media.encryption turns off; set that to "srtp"`)
	}
	if c.SIP.Transport == TLS {
		return
	}
	if c.Media.Encryption == EncryptionOptional || c.Media.Encryption == EncryptionRequired {
		d.note(d.blame("media.encryption", "sip.mediasec"), "without TLS, whoever can read the signalling has the keys; %s", useTLS)
	}
	if c.SIP.Roots != nil {
		d.note("sip.ca_file", "it is not used without TLS; %s", useTLS)
	}
}
