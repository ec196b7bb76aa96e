package sip

import (
	"strings"

	"github.com/nga-t/ngata/sip/internal/certificate"
	"github.com/nga-t/ngata/sip/internal/offer"
)

// Encryption says whether the sound of calls is SRTP. An emergency call goes
// plain rather than fail.
type Encryption = offer.Encryption

// The values of [Encryption].
const (
	PlainRTP     = offer.Plain
	OptionalSRTP = offer.Optional
	RequiredSRTP = offer.Required
)

// certificateCheck is nil without TLS.
func (c Config) certificateCheck() *certificate.Check {
	if !c.TLS {
		return nil
	}
	return &certificate.Check{Domain: strings.Trim(c.Domain, "[]"), Roots: c.Roots}
}
