package si3210

import "time"

// Direct registers.
const (
	regIdentity         = 0
	regPCMMode          = 1
	regTransmitStart    = 2 // and 3
	regReceiveStart     = 4 // and 5
	regLoopback         = 8
	regGain             = 9
	regImpedance        = 10
	regHybrid           = 11
	regPowerDown        = 14
	regInterrupts       = 18 // to 20
	regAlarms           = 19
	regInterruptEnables = 21 // to 23
	regAlarmEnables     = 22
	regBalanceEnable    = 23
	regIndirectData     = 28 // and 29
	regIndirectAddress  = 30
	regIndirectBusy     = 31
	regOscillators      = 32 // to 35: two tones, ringing and metering
	regMetering         = 35
	regMeteringOnTime   = 44 // and 45
	regLinefeed         = 64
	regBatteryControl   = 66
	regAutomatic        = 67
	regDetectors        = 68
	regLoopDebounce     = 69
	regRingTripDebounce = 70
	regLoopCurrentLimit = 71
	regOnHookVolts      = 72
	regCommonModeVolts  = 73
	regHighBattery      = 74
	regLowBattery       = 75
	regLoopVolts        = 78
	regLoopCurrent      = 79
	regTipVolts         = 80
	regRingVolts        = 81
	regBatteryVolts     = 82
	regQ5Current        = 88
	regQ6Current        = 89
	regConverterPeriod  = 92
	regConverterOffTime = 93
	regCalibrate1       = 96
	regCalibrate2       = 97
	regCalibration      = 98 // to 107: the results
	regRingGain         = 98
	regTipGain          = 99
	regConverterPeak    = 107
	regEnhancements     = 108
)

// Bits and fields, with their registers.
const (
	readCommand = 0x80
	nobody      = 0x00 // as a daisy chain's select byte

	daisyChain   = 0x80 // 0
	identityMask = 0x3F
	revisionMask = 0x0F

	isSi3215  = 0x80 // 1
	pcmLinear = 0x3C // on, linear, 16 bits

	synthesisOn  = 0x08 // 10
	converterOff = 0x10 // 14
	powerAlarms  = 0xFC // 19, 22
	balanceError = 0x04 // 23
	meterOnce    = 0x14 // 35: oscillator on, until its timer ends

	loopClosed  = 0x01 // 68
	ringTripped = 0x02

	magnitudeMask      = 0x3F // 78, 79
	calibrateConverter = 0x80 // 93
)

// Values after a reset, by which the chip is recognised.
const (
	loopbackAtReset = 0x02
	hybridAtReset   = 0x33
)

// What one count is worth.
const (
	voltStep    = 1.5   // V, registers 72-75 and 78
	currentStep = 1.25  // mA, register 79
	senseStep   = 0.376 // V, registers 80-83
	timerTick   = 125 * time.Microsecond
	maxTimer    = 0xFFFF * timerTick
)
