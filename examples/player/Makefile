index.html: page.html
	cp $< $@
