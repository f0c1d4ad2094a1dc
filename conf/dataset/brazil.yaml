name: brazil
