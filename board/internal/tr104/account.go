package tr104

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/nga-t/ngata/board/internal/config"
)

const domainKey = "sip.domain"

// A claim is the domain that a line's RegisterURI gives.
type claim struct{ parameter, domain string }

// lacks names the parameters that would supply a line's missing keys.
func lacks(r row) string {
	suppliers := map[string]string{
		domainKey:              "SIP.Network.1.UserAgentDomain",
		r.key("line.user"):     r.path + "RegisterURI",
		r.key("line.password"): r.path + "AuthPassword",
	}
	var names []string
	for _, key := range r.line.Config.Lacks {
		names = append(names, Root+suppliers[key])
	}
	return strings.Join(names, ",")
}

func registerURI(r row) string {
	user, domain := r.line.Config.User, r.Config.SIP.Domain
	if user == "" || domain == "" {
		return user
	}
	return "sip:" + user + "@" + domain
}

func writeRegisterURI(c *change, r row, uri string) error {
	scheme, rest, _ := strings.Cut(uri, ":")
	switch uri = strings.TrimSpace(uri); {
	case strings.EqualFold(scheme, "sip"), strings.EqualFold(scheme, "tel"):
		uri = strings.TrimSuffix(rest, ";user=phone")
	case rest != "":
		return errors.New(`write it like "sip:+441632960001@ngat.example.net"`)
	}
	user, host, hasHost := strings.Cut(uri, "@")
	user, err := url.PathUnescape(user)
	if err != nil || user == "" && scheme != "" || strings.Contains(user, ":") { // a colon would begin a password
		return errors.New(`it has no proper user; write it like "sip:+441632960001@ngat.example.net"`)
	}
	if hasHost {
		domain, err := config.ParseHost(host)
		if err != nil {
			return err
		}
		c.domains = append(c.domains, claim{c.name, domain})
	}
	return c.put(r.key("line.user"), user)
}

// settleDomain takes the domain from the RegisterURIs of a set. All lines share
// it, so it does not move from under one that the set leaves out.
func (c *change) settleDomain() error {
	for _, claim := range c.domains {
		domain, _ := c.Given(domainKey)
		if checked, err := config.ParseHost(domain); err == nil && strings.EqualFold(checked, claim.domain) {
			continue
		}
		if domain != "" && c.Changes(domainKey) {
			return Refusal{claim.parameter, fmt.Errorf("its domain is not that of %s, and there is only one", c.authors[domainKey])}
		}
		for i, l := range c.Before().Lines {
			if domain != "" && l.User != "" && !c.Changes(row{number: i + 1}.key("line.user")) {
				return Refusal{claim.parameter, fmt.Errorf("line %d is in the domain %s, and there is only one; set UserAgentDomain first", i+1, domain)}
			}
		}
		c.name = claim.parameter
		c.amend(domainKey, claim.domain)
	}
	return nil
}

// writePassword guards against a server that sends back the empty value that it
// read, which would leave the telephone dead.
func writePassword(c *change, r row, password string) error {
	key := r.key("line.password")
	if password != "" {
		return c.put(key, password)
	}
	c.finally(func() error {
		user, _ := c.Given(r.key("line.user"))
		group, _ := c.Given(r.key("line.group"))
		emptied := c.Changes(r.key("line.user")) && user == "" && r.line.Config.User != ""
		hasOne := func(member row) bool { _, has := c.Given(member.key("line.password")); return has }
		switch {
		case emptied && group == "":
			c.amend(key, "")
		case !hasOne(r) && !slices.ContainsFunc(c.groups()[group], hasOne): // an account that needs none
			c.amend(key, "")
			c.Set(key, "")
		}
		return nil
	})
	return nil
}

// groups returns the lines of each, as the file would now have them.
func (c *change) groups() map[string][]row {
	groups := map[string][]row{}
	for i := range c.Before().Lines {
		r := row{number: i + 1}
		if group, _ := c.Given(r.key("line.group")); group != "" {
			groups[group] = append(groups[group], r)
		}
	}
	return groups
}

// shareCredentials gives all the lines of a group the same (ND1620 9.4.1): those
// that the set gives to any of them, or else those that the group had.
func (c *change) shareCredentials() error {
	for _, members := range c.groups() {
		if err := cmp.Or(c.share(members, "line.auth_user"), c.share(members, "line.password")); err != nil {
			return err
		}
	}
	return nil
}

func (c *change) share(members []row, key string) error {
	weight := func(r row) int {
		switch _, given := c.Given(r.key(key)); {
		case c.Changes(r.key(key)):
			return 3
		case given && !c.Changes(r.key("line.group")):
			return 2
		case given:
			return 1
		}
		return 0
	}
	source := slices.MaxFunc(members, func(a, b row) int { return cmp.Compare(weight(a), weight(b)) }).key(key)
	value, given := c.Given(source)
	for _, r := range members {
		own := r.key(key)
		switch is, has := c.Given(own); {
		case is == value && has == given:
		case c.Changes(own):
			return Refusal{c.authors[own], fmt.Errorf("it differs from %s, in the same group", c.authors[source])}
		case given:
			c.Set(own, value)
		default:
			c.Unset(own)
		}
	}
	return nil
}
