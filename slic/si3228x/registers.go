package si3228x

// Registers.
const (
	regIdentity      = 0
	regClockStatus   = 3
	regRAMBusy       = 4
	regRAMHigh       = 5
	regRAMData       = 6 // to 9
	regRAMLow        = 10
	regPCMMode       = 11
	regTransmitStart = 12 // and 13
	regReceiveStart  = 14 // and 15
	regInterrupts    = 18 // to 21; reading clears them
	regAlarms        = 20
	regAlarmEnables  = 24
	regCalibrate     = 26 // to 29
	regCalibrating   = 29
	regLinefeed      = 30
	regDetectors     = 34
	regPowerSaving   = 47
	regPatchEnable   = 81
	regJumps         = 82 // to 97
	regLock          = 126
	lastRegister     = 127
)

// RAM locations.
const (
	ramBattery       = 3
	ramPatchID       = 448
	ramScratch       = 449
	ramBatteryTarget = 767
	ramPatchAddress  = 1358
	ramPatchData     = 1359 // advances the address
	ramConverter     = 1538
	ramJumps         = 1597 // for those that the registers cannot hold
	lastRAM          = 1<<11 - 1
)

// Bits and fields, with their registers.
const (
	controlWrite = 0x20
	controlRead  = 0x60

	clocksGood  = 0x1F // 3, once its faults are cleared
	pcmLinear   = 0x13 // 11: on, linear
	powerAlarms = 0x03 // 20, 24
	calibrating = 0x80 // 29

	ringTripped = 0x01 // 34
	loopClosed  = 0x02

	unlocked = 0x01 // 126

	converterOff = 0x100000 // RAM 1538
)

const (
	ramBits    = 29
	maxRAMWord = 1<<ramBits - 1

	patchShift   = 9 // an instruction sits at the top of its RAM word
	maxPatchWord = maxRAMWord >> patchShift

	registerJumps = 8
	maxJumps      = 16
)
