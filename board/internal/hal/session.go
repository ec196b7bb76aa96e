package hal

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/board/internal/tr104"
)

const (
	maxParams = 1000
	// transferTime is what one message may take, either way. It is as long as
	// the manager waits for a reply.
	transferTime = 10 * time.Second
)

// A session is one connection.
type session struct {
	*Server
	conn  net.Conn
	wrote time.Time

	subscriptions []*subscription
}

func (s *Server) serve(ctx context.Context, conn net.Conn) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { conn.Close() })
	c, requests := &session{Server: s, conn: conn}, make(chan []byte)
	s.running.Go(func() {
		defer close(requests)
		if wrong, ok := errors.AsType[violation](c.receive(ctx, requests)); ok {
			s.log.Warn("HAL connection closed", "because", wrong)
		}
	})

	news := s.journal.Watch(journal.Notified)
	defer news.Close()
	var poll <-chan time.Time
	for err := error(nil); err == nil; {
		select {
		case request, open := <-requests:
			if !open {
				return
			}
			err = c.send(c.answer(request))
		case <-news.Entries():
			err = c.publish(ctx)
		case <-poll:
			poll, err = nil, c.publish(ctx)
		}
		if poll == nil && len(c.subscriptions) > 0 {
			poll = time.After(pollInterval)
		}
	}
}

// receive lets a client be idle for ever, but not within a message.
func (c *session) receive(ctx context.Context, requests chan<- []byte) error {
	for in := bufio.NewReader(c.conn); ; {
		_ = c.conn.SetReadDeadline(time.Time{})
		if err := awaitMessage(in); err != nil {
			return err
		}
		_ = c.conn.SetReadDeadline(time.Now().Add(transferTime))
		request, err := readMessage(in)
		if err != nil {
			return err
		}
		select {
		case requests <- request:
		case <-ctx.Done():
			return nil
		}
	}
}

// send writes a message in one call, since the manager loses one that comes in parts.
func (c *session) send(m message) error {
	m.Module, m.Version = module, version
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	_ = c.conn.SetWriteDeadline(time.Now().Add(transferTime))
	_, err = c.conn.Write(append(data, '\n'))
	c.wrote = time.Now()
	return err
}

// answer logs the reason for a refusal, as a result has no room for one.
func (c *session) answer(data []byte) message {
	var request message
	var reply message
	err := json.Unmarshal(data, &request)
	switch {
	case err != nil: // not repeated, as it may quote a password
		err = invalid{errors.New("it is not a message of the schema")}
	case request.Module != module || request.Version != version:
		err = invalid{fmt.Errorf("it is not for %s %s", module, version)}
	case len(request.Params) > maxParams:
		err = invalid{fmt.Errorf("it has more than %d parameters", maxParams)}
	default:
		reply, err = c.act(request)
	}
	if err != nil {
		c.log.Warn("HAL request refused", "action", request.Action, "because", err)
	}
	if err != nil || reply.Action == "" {
		reply = resultOf(err)
	}
	reply.ID = cmp.Or(request.ID, "0")
	return reply
}

// act returns no reply where a result is all that is due.
func (c *session) act(request message) (message, error) {
	params := request.Params
	switch {
	case request.Action == "getSchema":
		return message{Action: "getSchemaResponse", Schema: &schemaInfo{schemaPath}}, nil
	case request.Action == "getActiveSubscriptions":
		return message{Action: "getActiveSubscriptionsResponse", Params: c.subscribed()}, nil
	case !slices.Contains([]string{"getParameters", "setParameters", "subscribeEvent"}, request.Action):
		return message{}, errors.ErrUnsupported // deleteObject too: rows follow the ports
	case len(params) == 0 || slices.ContainsFunc(params, func(p param) bool { return p.Name == "" }):
		return message{}, invalid{errors.New("it names no parameter")}
	case request.Action == "getParameters":
		return c.get(params)
	case request.Action == "setParameters":
		return message{}, c.set(params)
	}
	return message{}, c.subscribe(request)
}

// read leaves out of a subtree what RDK-B does not know. Asked for by name, it is given.
func (c *session) read(paths ...string) (params []param, err error) {
	found, err := c.tree.Get(paths...)
	for _, p := range found {
		if inSchema(p) || slices.Contains(paths, p.Name) {
			params = append(params, paramOf(p))
		}
	}
	return params, err
}

// get answers for an empty table with a result, as a response may not be empty.
func (c *session) get(params []param) (message, error) {
	var paths []string
	for _, p := range params {
		paths = append(paths, p.Name)
	}
	found, err := c.read(paths...)
	if len(found) == 0 {
		return message{}, err
	}
	return message{Action: "getParametersResponse", Params: found}, nil
}

func (c *session) set(params []param) error {
	var assignments []tr104.Assignment
	for _, p := range params {
		a, err := tr104.FromJSON(p.Name, p.Value)
		if a.Type = p.Type; err != nil {
			return err
		}
		if !isStartFlag(p.Name) {
			assignments = append(assignments, a)
		}
	}
	return c.tree.Set(assignments...)
}
