package services

import "cmp"

// A Provision is the services that a line has.
type Provision struct {
	CallWaiting     bool
	ThreeWay        bool
	MCID            bool
	Hotline         bool
	SpecialDialTone bool // calls are forwarded (10.3), or a message waits (table A.1.3)

	Warmline bool // ND1021 E.2.12

	// 1 TR 126 can withdraw each of these by itself.
	noHold, noToggle, noConference bool
}

// A Profile is what the provider has said in ua-profile documents (A.1.1.1).
// The zero value says nothing.
type Profile struct {
	SpecialDialTone, MCID, Hotline, Hold, Toggle, ThreeParty, CallWaiting Element
}

// An Element is one statement of a profile.
type Element uint8

// What an element may say.
const (
	Unstated Element = iota
	Provisioned
	Withdrawn
)

func (e Element) or(otherwise bool) bool {
	if e == Unstated {
		return otherwise
	}
	return e == Provisioned
}

// Update returns the profile after a further document. Elements that the
// document leaves out keep their state (A.1.1.1.2).
func (p Profile) Update(news Profile) Profile {
	return Profile{
		SpecialDialTone: cmp.Or(news.SpecialDialTone, p.SpecialDialTone),
		MCID:            cmp.Or(news.MCID, p.MCID),
		Hotline:         cmp.Or(news.Hotline, p.Hotline),
		Hold:            cmp.Or(news.Hold, p.Hold),
		Toggle:          cmp.Or(news.Toggle, p.Toggle),
		ThreeParty:      cmp.Or(news.ThreeParty, p.ThreeParty),
		CallWaiting:     cmp.Or(news.CallWaiting, p.CallWaiting),
	}
}

// Over returns the services in force. The configured defaults stand wherever
// the profile is silent (A.1.1.1.3).
func (p Profile) Over(defaults Provision, s Standard) Provision {
	return standards[s].provision(p, defaults)
}

func (p Profile) byTableA12(defaults Provision) Provision {
	mcid := p.MCID.or(defaults.MCID)
	canHold := p.Hold.or(true) && !mcid // note 3: MCID takes recall for itself
	return Provision{
		CallWaiting:     canHold && p.CallWaiting.or(defaults.CallWaiting),
		ThreeWay:        canHold && p.Toggle.or(defaults.ThreeWay) && p.ThreeParty.or(defaults.ThreeWay),
		MCID:            mcid,
		Hotline:         p.Hotline.or(defaults.Hotline),
		SpecialDialTone: p.SpecialDialTone.or(defaults.SpecialDialTone),
	}
}
