package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/nga-t/ngata/internal/lab/provider"
	"github.com/nga-t/ngata/internal/lab/wire"
)

// fields gives the parts of something by name, for checks and references.
type fields func(name string) (value string, present bool)

func fieldsOf(values map[string]string) fields {
	return func(name string) (string, bool) {
		value, present := values[name]
		return value, present
	}
}

func (r *run) messageFields(m *provider.Received) fields {
	return func(name string) (string, bool) {
		switch name {
		case "uri":
			return m.URI, m.URI != ""
		case "user":
			return wire.User(m.URI), m.URI != ""
		case "status":
			return strconv.Itoa(m.Status), m.Status != 0
		case "reason":
			return m.Reason, m.Status != 0
		case "body":
			return m.Body, m.Body != ""
		case "size":
			return strconv.Itoa(m.Size), true
		case "source":
			return m.Source.String(), true
		case "transport":
			return m.Proxy.Transport(m.Source), true
		case "proxy":
			return m.Proxy.Name, true
		case "credentials":
			return string(r.provider.Registrar.Verdict(m)), true
		}
		name, part, _ := strings.Cut(name, ".")
		if name == "sdp" {
			return sdpField(wire.ParseSDP(m.Body), part)
		}
		if !m.Has(name) {
			return "", false
		}
		return headerField(m.Get(name), part)
	}
}

func headerField(value, part string) (string, bool) {
	if parameter, found := wire.Parameter(value, part); found && part != "" {
		return parameter, true
	}
	switch part {
	case "":
		return value, true
	case "uri":
		return wire.URI(value), true
	case "user":
		return wire.User(value), true
	case "number":
		number := leadingNumber.FindString(value)
		return number, number != ""
	}
	return "", false
}

var leadingNumber = regexp.MustCompile(`^\d+`)

func sdpField(s *wire.SDP, part string) (string, bool) {
	if s == nil {
		return "", false
	}
	var codecs []string
	for _, f := range s.Formats {
		codecs = append(codecs, f.Name)
	}
	values := map[string]string{
		"": s.String(), "origin": s.Origin, "version": strconv.Itoa(s.Version), "direction": string(s.Direction),
		"address": s.Address.Addr().String(), "port": fmt.Sprint(s.Address.Port()), "codecs": strings.Join(codecs, ","),
	}
	values["profile"], values["keys"] = s.Profile, strconv.Itoa(len(s.Keys))
	if len(s.Keys) > 0 {
		values["suite"], values["key"] = s.Keys[0].Suite, s.Keys[0].Key
	}
	if s.PacketTime != 0 {
		values["ptime"] = strconv.Itoa(s.PacketTime)
	}
	if payloadType, listed := s.Type(wire.Events); listed {
		values["events"] = strconv.Itoa(payloadType)
	}
	return fieldsOf(values)(part)
}

var sum = regexp.MustCompile(`^(.+)([-+]\d+)$`)

// resolve replaces each {reference} with its value.
func (r *run) resolve(text string) string {
	if !strings.Contains(text, "{") {
		return text
	}
	return reference.ReplaceAllStringFunc(text, func(ref string) string {
		name := strings.Trim(ref, "{}")
		if m := sum.FindStringSubmatch(name); m != nil {
			return strconv.Itoa(r.number(r.value(m[1])) + r.number(m[2]))
		}
		return r.value(name)
	})
}

func (r *run) value(name string) string {
	first, rest, _ := strings.Cut(name, ".")
	if l, known := r.labels[first]; known && l.message != nil {
		if value, present := r.messageFields(l.message)(rest); present {
			return value
		}
		r.failf("the message labelled %s has no %s:\n%s", first, rest, quote(l.message))
	}
	switch proxy := r.provider.Proxy(first); {
	case name == "domain":
		return provider.Domain
	case name == "adapter":
		return r.plan.adapter
	case strings.TrimRight(name, "0123456789") == "user":
		return r.account(name[len("user"):]).User
	case first == "padding":
		return strings.Repeat("x", r.number(rest))
	case proxy != nil && rest == "":
		return proxy.Address.String()
	case proxy != nil && rest == "address":
		return proxy.Address.Addr().String()
	case len(first) == 1 && first == strings.ToUpper(first):
		return r.partyValue(first, rest)
	}
	r.failf("{%s} is not a column, a label or anything of the bench's", name)
	return ""
}

func (r *run) partyValue(name, part string) string {
	p := r.speaker(name, "", "")
	switch part {
	case "tag":
		return p.Tag()
	case "address":
		return p.Media.Address().Addr().String()
	case "port":
		return fmt.Sprint(p.Media.Address().Port())
	case "sdp":
		var m wire.Message
		p.Media.Describe(&m, nil, "")
		return strings.TrimSpace(m.Body)
	}
	r.failf("a party has a tag, an address, a port and an sdp, but no %q", part)
	return ""
}

var comparison = regexp.MustCompile(`(?s)^([-.\w]+)(:| (?:=|!=|~|<=?|>=?|lacks))(?: (.*))?$`)

// verify fails the step unless each of its details holds. Whole shows what was judged.
func (r *run) verify(get fields, whole func() string) {
	for _, detail := range r.takeDetails() {
		if complaint := r.complaint(detail, get); complaint != "" {
			r.failf("\"%s\" does not hold: %s\n%s", detail, complaint, whole())
		}
	}
}

func (r *run) takeDetails() (details []string) {
	details, r.details = r.details, nil
	return details
}

func (r *run) complaint(detail string, get fields) string {
	if line, isLine := strings.CutPrefix(detail, "|"); isLine {
		body, _ := get("body")
		return unless(regexp.MustCompile(`(?m)^\s*`+wildcards(strings.TrimSpace(line))+`\s*$`).MatchString(body), "there is no such line")
	}
	if word, name, _ := strings.Cut(detail, " "); (word == "no" || word == "has") && !strings.Contains(name, " ") {
		value, present := get(name)
		if word == "no" {
			return unless(!present, fmt.Sprintf("it is %q", value))
		}
		return unless(present, "it is missing")
	}
	m := comparison.FindStringSubmatch(detail)
	if m == nil {
		r.failf("%q is not a check; try \"Name: text\", \"Name = text\", \"no Name\" or \"| a line of the body\"", detail)
	}
	operator := strings.TrimSpace(m[2])
	value, present := get(m[1])
	if !present {
		return unless(operator == "lacks", "it is missing")
	}
	return unless(r.compare(value, operator, m[3]), fmt.Sprintf("it is %q", value))
}

func unless(holds bool, complaint string) string {
	if holds {
		return ""
	}
	return complaint
}

func (r *run) compare(value, operator, wanted string) bool {
	switch operator {
	case ":", "lacks":
		return regexp.MustCompile("(?is)"+wildcards(wanted)).MatchString(value) == (operator == ":")
	case "=", "!=":
		return (value == wanted) == (operator == "=")
	case "~":
		expression, err := regexp.Compile(wanted)
		r.check(err)
		return expression.MatchString(value)
	}
	have, err := strconv.ParseFloat(value, 64)
	r.check(err)
	want, err := strconv.ParseFloat(wanted, 64)
	r.check(err)
	return have == want && strings.HasSuffix(operator, "=") || have != want && (have < want) == (operator[0] == '<')
}

// wildcards makes a regular expression in which only "..." is special.
func wildcards(text string) string { return strings.ReplaceAll(regexp.QuoteMeta(text), `\.\.\.`, ".*") }
