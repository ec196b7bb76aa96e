package message

import (
	"cmp"
	"errors"
	"math"
	"net"
	"net/url"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"
)

// A URI is a sip, sips or tel URI, or the scheme of any other.
type URI struct {
	Text   string // as it came, less any ?headers
	Scheme string
	User   string // unescaped, without parameters; of a tel URI, the number
	Host   string // lower case, without brackets
	Port   int
	Loose  bool // has the lr parameter
}

// Supported reports whether the scheme is one of ND1033 4.1.
func (u URI) Supported() bool { return u.Scheme == "sip" || u.Scheme == "tel" }

// MayName reports whether we can follow a URI in a message that has come: a sips
// one needs TLS (RFC 3261 26.2.2).
func (m *Message) MayName(u URI) bool { return u.Supported() || m.TLS && u.Scheme == "sips" }

const schemeCharacters = "abcdefghijklmnopqrstuvwxyz0123456789+-."

// ParseURI reads a URI (RFC 3261 19.1.1, RFC 3966). sipgo is not shown its
// parameters, where it would take an IPv6 maddr for the host.
func ParseURI(text string) (URI, error) {
	if strings.ContainsAny(text, " \t<>\"") {
		return URI{}, errors.New("URI has a character that must be escaped")
	}
	scheme, rest, found := strings.Cut(text, ":")
	if scheme = strings.ToLower(scheme); !found || scheme == "" || strings.Trim(scheme, schemeCharacters) != "" {
		return URI{}, errors.New("URI has no scheme")
	}
	hostAt := strings.IndexByte(rest, '@') + 1 // a user part may hold ; and ?
	tail, _, _ := strings.Cut(rest[hostAt:], "?")
	hostPort, params := CutParams(tail)
	u := URI{Text: text[:len(text)-len(rest)+hostAt+len(tail)], Scheme: scheme, Loose: params.Has("lr")}
	switch scheme {
	case "tel":
		u.User = plainUser(rest)
	case "sip", "sips":
		read, ok := parseAuthority(rest[:hostAt], hostPort)
		if !ok {
			return URI{}, errors.New("URI has a malformed host or port")
		}
		u.User, u.Host, u.Port = plainUser(read.User), strings.ToLower(read.Host), read.Port
	}
	return u, nil
}

// parseAuthority reads "user:password@", which may be empty, and "host:port".
// The host is given without brackets, which some gateways leave out.
func parseAuthority(userInfo, hostPort string) (read sipgo.Uri, ok bool) {
	if _, _, err := net.SplitHostPort(hostPort); err != nil { // it is all host
		if strings.HasPrefix(hostPort, "[") != strings.HasSuffix(hostPort, "]") {
			return read, false
		}
		hostPort = hideIPv6.Replace(hostPort)
	}
	err := sipgo.ParseUri("sip:"+cmp.Or(strings.ReplaceAll(userInfo, "[", "%5B"), "@")+hostPort, &read)
	read.Host = strings.Trim(showIPv6.Replace(read.Host), "[]")
	return read, err == nil && 0 <= read.Port && read.Port <= math.MaxUint16
}

// sipgo takes any bracket for the start of an IPv6 host, and any colon outside
// one for the start of a port.
var (
	hideIPv6 = strings.NewReplacer("[", "%5B", ":", "%3A")
	showIPv6 = strings.NewReplacer("%5B", "[", "%3A", ":")
)

func plainUser(text string) string {
	user, _, _ := strings.Cut(text, ";")
	if plain, err := url.PathUnescape(user); err == nil {
		return plain
	}
	return user
}

// opaque is a scheme that sipgo does not know, so that it keeps what follows to
// the letter. It would write "sip:a;x=" back as "sip:a;x".
const opaque = "opaque:"

// verbatim returns a URI that sipgo writes exactly as it is given.
func verbatim(text string) sipgo.Uri {
	var u sipgo.Uri
	scheme, rest, _ := strings.Cut(text, ":")
	_ = sipgo.ParseUri(opaque+rest, &u) // which never fails under that scheme
	u.Scheme = scheme
	return u
}
