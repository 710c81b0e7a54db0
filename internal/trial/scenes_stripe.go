package trial

var stripeScenes = []Generator{}
