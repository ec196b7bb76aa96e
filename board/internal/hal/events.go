package hal

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/tr104"
)

const (
	maxSubscriptions = 64
	// pollInterval finds the changes that no event of the adapter's announces.
	pollInterval = time.Second
	// spacing keeps an event out of the read that takes the message before it.
	spacing = 50 * time.Millisecond
)

// A subscription is to one parameter, or to all those under an object.
type subscription struct {
	param
	id   string
	last map[string]json.RawMessage // what the client has, by name
}

func isFirewall(name string) bool { return strings.HasSuffix(name, "."+tr104.FirewallRules) }

// subscribe takes all the parameters or none.
func (c *session) subscribe(request message) error {
	all := slices.Clone(c.subscriptions)
	for _, p := range request.Params {
		if !strings.HasPrefix(cmp.Or(p.Notification, "onChange"), "onChange") {
			return fmt.Errorf("events are sent only on a change: %w", errors.ErrUnsupported)
		}
		now, err := c.read(p.Name)
		if err != nil {
			return err
		}
		s := &subscription{param{Name: p.Name, Notification: cmp.Or(p.Notification, "onChange")}, cmp.Or(request.ID, "0"), map[string]json.RawMessage{}}
		for _, value := range now {
			if s.last[value.Name] = value.Value; isFirewall(value.Name) { // the manager never asks for these, so they are news
				s.last[value.Name] = json.RawMessage(`""`)
			}
		}
		all = append(slices.DeleteFunc(all, func(earlier *subscription) bool { return earlier.Name == p.Name }), s)
		if len(all) > maxSubscriptions {
			return fmt.Errorf("a connection may have at most %d subscriptions", maxSubscriptions)
		}
	}
	c.subscriptions = all
	return nil
}

func (c *session) subscribed() (params []param) {
	for _, s := range c.subscriptions {
		params = append(params, s.param)
	}
	return params
}

// publish sends an event for each value that has changed.
func (c *session) publish(ctx context.Context) error {
	for _, s := range c.subscriptions {
		now, _ := c.read(s.Name) // a row that has gone may come back
		last := s.last
		s.last = map[string]json.RawMessage{}
		for _, p := range now {
			if s.last[p.Name] = p.Value; bytes.Equal(p.Value, last[p.Name]) {
				continue
			}
			if isFirewall(p.Name) {
				p.Value = withClosures(last[p.Name], p.Value)
			}
			pause(ctx, time.Until(c.wrote.Add(spacing)))
			if err := c.send(message{Action: "publishEvent", ID: s.id, Params: []param{p}}); err != nil {
				return err
			}
		}
	}
	return nil
}

// withClosures adds a rule that turns off each one that has gone, since the
// manager keeps a rule until it is told.
func withClosures(was, is json.RawMessage) json.RawMessage {
	rules := func(value json.RawMessage) []string { return strings.SplitAfter(strings.Trim(string(value), `"`), ";") }
	open, closed := rules(is), ""
	for _, rule := range rules(was) {
		if !slices.Contains(open, rule) {
			closed += "0" + strings.TrimPrefix(rule, "1")
		}
	}
	return json.RawMessage(`"` + closed + strings.Join(open, "") + `"`)
}
