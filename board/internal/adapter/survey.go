package adapter

import (
	"context"

	"github.com/nga-t/ngata/sip"
)

// Survey asks DNS and the proxies how they are, which disturbs nothing.
func (a *Adapter) Survey(ctx context.Context) (sip.Survey, error) {
	found := make(chan sip.Survey, 1)
	if err := a.do(func() error {
		a.agent.Survey(func(s sip.Survey) { found <- s })
		return nil
	}); err != nil {
		return sip.Survey{}, err
	}
	select {
	case s := <-found:
		return s, nil
	case <-a.loop.Done():
		return sip.Survey{}, errStopped
	case <-ctx.Done():
		return sip.Survey{}, ctx.Err()
	}
}

func (n *attachment) TurnedAway() []sip.TurnedAway {
	if n.current == nil {
		return nil
	}
	return n.current.TurnedAway()
}
